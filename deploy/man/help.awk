# Turns the output of --help into sections of a manual page; subsections, if `subcommand` is set.

function roff(text,    count, parts, i, result) {
  count = split(text, parts, /\\/)
  result = parts[1]
  for (i = 2; i <= count; i++) result = result "\\e" parts[i]
  gsub(/-/, "\\-", result)
  gsub(/'/, "\\(aq", result)
  return "\\&" result
}

function heading(title) {
  if (section == title) return
  if (section == "Examples") print ".EE"
  section = title
  if (subcommand == "") print ".SH " toupper(title); else print ".SS " title
  if (section == "Examples") print ".EX"
}

NR == 1 && subcommand != "" { print ".SH COMMAND: " toupper(subcommand); print roff($0) }
/^(Positionals|Options):$/ { heading("Options"); next }
/^[A-Z][a-z]*:$/ { heading(substr($0, 1, length($0) - 1)); next }
section == "" || /^$/ { next }
section == "Examples" { sub(/^  /, ""); print roff($0); next }

# An entry: its names, two or more spaces, and its meaning, which a long name pushes to the next line.
/^  [^ ]/ {
  $0 = substr($0, 3)
  names = match($0, /  +/) ? substr($0, 1, RSTART - 1) : $0
  $0 = substr($0, length(names) + 1)
  sub(/ REQUIRED/, "", names)
  sub(/,-/, ", -", names)
  preset = match(names, /=/) ? substr(names, RSTART + 1) : ""
  sub(/=.*/, "", names)
  print ".TP"
  print "\\fB" roff(names) "\\fR" (preset == "" ? "" : " (default " roff(preset) ")")
}
{ sub(/^ +/, "") }
$0 != "" { print roff($0) }

END { if (section == "Examples") print ".EE" }

#include <doctest/doctest.h>
#include <iconv.h>
#include <zlib.h>

#include <filesystem>

#include "base/files.hpp"
#include "network/models/random.hpp"
#include "tests/network/exercise.hpp"
#include "tests/network/reading.hpp"

using namespace starling;
using namespace starling::test;

namespace {

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string encoded(std::string text, const std::string& encoding) {
  std::string bytes(4 * text.size() + 4, '\0');
  char *in = text.data(), *out = bytes.data();
  std::size_t left = text.size(), room = bytes.size();
  iconv_t converter = iconv_open(encoding.c_str(), "UTF-8");
  iconv(converter, &in, &left, &out, &room);
  iconv_close(converter);
  REQUIRE(left == 0);
  return bytes.substr(0, bytes.size() - room);
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string one_of(const std::vector<std::string>& choices, Random& random) {
  return choices[random.below(choices.size())];
}

/// With any line ending, encoding and compression.
std::string saved(const std::string& text, Random& random) {
  const std::string encoding = one_of({"UTF-8", "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32", "CP1252"}, random);
  const bool mark = encoding != "CP1252" && random.below(2) == 0;
  const std::string bytes =
      encoded((mark ? "\uFEFF" : "") + replaced(text, "\n", one_of({"\n", "\r\n", "\r"}, random)), encoding);
  return random.below(3) == 0 ? gzipped(bytes) : bytes;
}

struct Listed {
  std::string source, target;
  double probability;
};

struct Sample {
  std::vector<std::string> names;
  std::vector<Listed> links;
};

Sample random_sample(Random& random) {
  Sample sample;
  const bool awkward = random.below(2) == 0;
  for (std::size_t node = 0, nodes = 5 + random.below(40); node < nodes; ++node) {
    const std::string stem =
        awkward ? one_of({"", "n", "Zoë ", "a,b", "a;b", "\"", "<&>", "#", "{'", "€", "../", "a|"}, random)
                : "";
    sample.names.push_back(stem + std::to_string(node));
  }
  for (std::size_t from = 0; from < sample.names.size(); ++from) {
    for (std::size_t step = 1 + random.below(3); step > 0; --step) {
      sample.links.push_back({sample.names[from], sample.names[(from + step) % sample.names.size()],
                              (1 + random.below(64)) / 64.0});
    }
  }
  return sample;
}

std::string as_table(const Sample& sample, Random& random) {
  const std::string separator = one_of({",", ";", "\t", " ", ", ", "|"}, random);
  const bool header = random.below(3) > 0, quote_all = random.below(4) == 0;
  const std::string mark = separator[0] != ',' && random.below(2) == 0 ? "," : ".";
  const std::size_t turn = header ? random.below(3) : 0;
  const auto row = [&](std::vector<std::string> cells, std::size_t names) {
    for (std::size_t i = 0; i < names; ++i) {
      if (quote_all || cells[i].find_first_of(",; \"#{|") != std::string::npos)
        cells[i] = '"' + replaced(cells[i], "\"", "\"\"") + '"';
    }
    std::rotate(cells.begin(), cells.begin() + turn, cells.end());
    return fmt::format("{}\n{}", fmt::join(cells, separator),
                       one_of({"", "", "", "\n", "# checked, twice; fine\n"}, random));
  };
  std::string text = one_of({"", "Survey of the lab, in May\n\n", "# exported\n"}, random);
  if (header)
    text += row(
        {one_of({"source", "SRC", "From"}, random), one_of({"Target", "dst", "to"}, random), "Weight"}, 3);
  for (const Listed& link : sample.links)
    text += row({link.source, link.target, replaced(fmt::to_string(link.probability), ".", mark)}, 2);
  return text;
}

std::string escaped(const std::string& name) {
  return replaced(replaced(replaced(name, "&", "&amp;"), "<", "&lt;"), "\"", "&quot;");
}

std::string as_graphml(const Sample& sample) {
  std::string text = "<graphml><key id='w' for='edge' attr.name='weight'/>\n<graph edgedefault='directed'>\n";
  for (const Listed& link : sample.links) {
    text += fmt::format("<edge source=\"{}\" target=\"{}\"><data key='w'>{}</data></edge>\n",
                        escaped(link.source), escaped(link.target), link.probability);
  }
  return text + "</graph></graphml>\n";
}

std::string as_gml(const Sample& sample) {
  const auto id = [&](const std::string& name) {
    return std::find(sample.names.begin(), sample.names.end(), name) - sample.names.begin() + 100;
  };
  std::string text = "graph [\n";
  for (const Listed& link : sample.links)
    text += fmt::format("edge [ target {} source {} value {} ]\n", id(link.target), id(link.source),
                        link.probability);
  for (const std::string& name : sample.names)
    text += fmt::format("node [\nid {}\nlabel \"{}\"\n]\n", id(name), escaped(name));
  return text + "directed 1 ]\n";
}

std::string as_json(const Sample& sample) {
  std::string text = "{\"links\": [";
  for (const Listed& link : sample.links) {
    text += fmt::format("\n{{\"source\": \"{}\", \"target\": \"{}\", \"weight\": {}}},",
                        replaced(link.source, "\"", "\\\""), replaced(link.target, "\"", "\\\""),
                        link.probability);
  }
  text.pop_back();
  return text + "], \"directed\": true}";
}

/// Also gives its links, with rows that send, by their nodes' numbers.
std::string random_matrix(std::size_t order, Random& random, std::vector<Link>& links) {
  const std::string separator = one_of({",", ";", "\t", " "}, random);
  const std::string stem = one_of({"", "n"}, random);
  const bool above = random.below(2) == 0, beside = random.below(2) == 0;
  const std::vector<std::string> entries = random.below(2) == 0
                                               ? std::vector<std::string>{"0", "1"}
                                               : std::vector<std::string>{"0", "0.5", "2", "1"};
  std::string text = one_of({"", "Who hears whom\n", "# links\n"}, random);
  for (std::size_t column = 0; above && column < order; ++column) {
    text += fmt::format("{}{}{}{}", beside || column > 0 ? separator : "", stem, column,
                        column + 1 == order ? "\n" : "");
  }
  for (std::size_t row = 0; row < order; ++row) {
    if (beside) text += fmt::format("{}{}{}", stem, row, separator);
    for (std::size_t column = 0; column < order; ++column) {
      const std::string entry = row == column                 ? "0"
                                : column == (row + 1) % order ? "1"
                                                              : one_of(entries, random);
      if (entry != "0") links.push_back({static_cast<NodeId>(row), static_cast<NodeId>(column)});
      text += entry + (column + 1 == order ? "\n" : separator);
    }
  }
  return text;
}

}  // namespace

TEST_CASE("any graph comes back from any format, however it is saved") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const Sample sample = random_sample(random);
    std::vector<std::string> expected;
    for (const Listed& link : sample.links)
      expected.push_back(fmt::format("{}>{}:{}", link.source, link.target, link.probability));
    std::sort(expected.begin(), expected.end());
    const std::string text = seed % 8 == 0   ? as_graphml(sample)
                             : seed % 8 == 1 ? as_gml(sample)
                             : seed % 8 == 2 ? as_json(sample)
                                             : as_table(sample, random);
    INFO("seed ", seed, "\n", text.substr(0, 300));
    REQUIRE(links_in(saved(text, random), {.as_probabilities = true}) ==
            fmt::to_string(fmt::join(expected, " ")));
  }
}

TEST_CASE("an adjacency matrix comes back with --rows, and is never taken for an edge list") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    std::vector<Link> links;
    const std::string text =
        random_matrix(seed % 25 == 0 ? 55 + random.below(30) : 3 + random.below(5), random, links);
    INFO("seed ", seed, "\n", text.substr(0, 300));
    const Graph graph = std::get<Graph>(read_bytes(text, {.rows = MatrixRows::send}).network);
    REQUIRE(graph.size() == links.back().source + 1);
    REQUIRE(graph.link_count() == links.size());
    REQUIRE(std::all_of(links.begin(), links.end(), [&](Link link) { return graph.has_link(link); }));
    if (const std::string error = error_in(text); error != "no error") {
      REQUIRE(contains(error, "adjacency matrix"));
    } else {
      REQUIRE(links_in(text) == links_of(graph));
      REQUIRE(links_in(text) == links_of(graph.reversed()));
    }
  }
}

TEST_CASE("no small strongly connected edge list is taken for a matrix") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const std::size_t nodes = 2 + random.below(4), first = random.below(2);
    const std::string stem = one_of({"", "", "n"}, random), number = one_of({"", " 1", " 0.5"}, random);
    std::vector<std::string> rows;
    for (std::size_t from = 0; from < nodes; ++from) {
      for (std::size_t to = 0; to < nodes; ++to) {
        if (to != (from + 1) % nodes && (to == from || random.below(3) > 0)) continue;
        rows.insert(rows.begin() + random.below(rows.size() + 1),
                    fmt::format("{0}{1} {0}{2}{3}\n", stem, from + first, to + first, number));
      }
    }
    const std::string text = fmt::to_string(fmt::join(rows, ""));
    INFO("seed ", seed, "\n", text);
    REQUIRE(std::get<Graph>(read_bytes(text, {}).network).link_count() == rows.size());
  }
}

TEST_CASE("a damaged file is read soundly or refused") {
  int accepted = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("tests/network"))) {
    const std::string folder = entry.path().parent_path().filename();
    if (folder == "network") continue;
    const std::string original = read_file(entry.path(), 1 << 16);
    for (std::uint64_t seed = 0; seed < (folder == "samples" ? 400 : 100); ++seed) {
      Random random(seed);
      std::string bytes = seed % 20 == 0 ? saved(original, random) : original;
      for (std::size_t edits = 1 + random.below(3); edits > 0; --edits) {
        bytes.replace(random.below(bytes.size()), random.below(4),
                      one_of({"", "\"", ",", "\n", " ", "[", "]", "{", "<", "-", "9", "\xC3", "#"}, random));
      }
      INFO(entry.path().string(), " seed ", seed);
      REQUIRE_NOTHROW(accepted += exercise_readers(bytes));
    }
  }
  CHECK(accepted > 500);
}

TEST_CASE("gzip is read to its end, and only up to the limit") {
  const std::string packed = gzipped("a b\n");
  CHECK(links_in(packed + gzipped("b a\n")) == "a>b b>a");
  CHECK(error_in(packed.substr(0, packed.size() - 3)) == "f: the gzip data is cut short");
  CHECK(error_in(packed + "rubbish") == "f: the gzip data is damaged");
  const std::string large = gzipped(std::string(1 << 20, '\n'));
  CHECK(Source("f", large, 1 << 20).text().size() == 1 << 20);
  CHECK_STARTS(input_error([&] { Source("f", large, (1 << 20) - 1); }),
               "f: decompresses to more than the limit");

  const Scratch scratch;
  const std::string sparse = scratch.write("huge", "");
  std::filesystem::resize_file(sparse, kMaxFileBytes + 1);
  CHECK(contains(input_error([&] { read_network(sparse); }), "larger than the limit"));
}

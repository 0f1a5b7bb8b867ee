#include <doctest/doctest.h>

#include <filesystem>
#include <starling/error.hpp>
#include <thread>

#include "base/command_line.hpp"
#include "base/encoding.hpp"
#include "base/files.hpp"
#include "base/progress_bar.hpp"
#include "base/stop_signals.hpp"
#include "base/toml_table.hpp"
#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;
using namespace starling::test;
using namespace std::string_literals;
namespace fs = std::filesystem;

TEST_CASE("text is decoded by its mark or its bytes") {
  for (const std::string& bytes : {"a\xC3\xA9 1"s,
                                   "\xEF\xBB\xBF"
                                   "a\xC3\xA9 1"s,
                                   "a\xE9 1"s,
                                   "\xFF\xFE"
                                   "a\0\xE9\0 \0"
                                   "1\0"s,
                                   "\xFE\xFF\0a\0\xE9\0 \0"
                                   "1"s,
                                   "a\0\xE9\0 \0"
                                   "1\0"s}) {
    CHECK(decode_text(bytes, "f").text == "aé 1");
  }
  CHECK(decode_text("\x80", "f").text == "€");
  CHECK(decode_text("\x80", "f").guessed);
  CHECK_FALSE(decode_text("€", "f").guessed);
}

TEST_CASE("bytes that are no text are refused with their line") {
  const auto error = [](const std::string& bytes) { return input_error([&] { decode_text(bytes, "f"); }); };
  CHECK(contains(error("one\r\ntwo\rthree\0"s), "f:3: holds a zero byte"));
  CHECK(contains(error("é\n\xE9"), "f:2: neither UTF-8 nor Windows-1252"));
  CHECK(contains(error("\xE9\né"), "f:1: neither UTF-8 nor Windows-1252"));
  CHECK(contains(error("\xFF\xFE\n\0\0\xD8 \0"s), "f:2: not valid text in UTF-16LE"));
  for (const char* invalid : {"\xC0\x80", "\xE0\x80\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82"})
    CHECK(valid_utf8_prefix(invalid) == 0);
  CHECK(valid_utf8_prefix("\xF4\x8F\xBF\xBF") == 4);
}

TEST_CASE("TOML errors name the file, the line and the key") {
  const TomlValue root =
      TomlValue::parse("\xEF\xBB\xBFname = \"x\"\r\n[t]\r\nPort = 70000\r\nlist = [1, 2.5]\r\n", "f");
  const TomlValue table = root.at("t");
  CHECK(root.at("name").text() == "x");
  CHECK(table.at("list").items().at(1).number() == 2.5);
  CHECK(input_error([&] {
          table.allow_keys({"port", "list"});
        }) == "f:3: unknown key 'Port'; did you mean 'port'?");
  CHECK(input_error([&] {
          root.allow_keys({"t", "colour"});
        }) == "f:1: unknown key 'name'; the keys here are t, colour");
  CHECK(input_error([&] { table.at("Port").integer(1, 65535); }) ==
        "f:3: Port: expected a whole number from 1 to 65535");
  CHECK(input_error([&] { table.at("host"); }) == "f:2: t: the key 'host' is missing");
  CHECK(input_error([] { TomlValue::parse("a = 1\nb = \n", "f"); }).starts_with("f:2: "));
  CHECK(TomlValue::parse("\xFF\xFEx\0=\0"
                         "7\0"s,
                         "f")
            .at("x")
            .integer(0, 9) == 7);
}

TEST_CASE("a TOML file cannot nest without end") {
  const auto repeated = [](const std::string& piece, int count) {
    std::string text;
    for (int i = 0; i < count; ++i) text += piece;
    return text;
  };
  const auto error_of = [](const std::string& text) {
    return input_error([&] { TomlValue::parse(text, "f"); });
  };
  for (const std::string part : {"a.", "1 . ", "\"a=\\\"\".", "'#'."}) {
    const std::string key = repeated(part, 50'000) + "z";
    for (const std::string& text :
         {key + " = 1", "[" + key + "]", "x = {y = \"\"\"q\"\"\"\", " + key + " = 1}"})
      CHECK(error_of("# it's\n" + text) == "f:2: a key has more than 16 dotted parts");
  }
  std::string tables;
  for (int i = 0; i < 10'001; ++i) tables += "t" + std::to_string(i) + ".a = 1\n";
  CHECK(error_of(tables) == "f:10001: more tables than the limit of 10000");
  CHECK(error_of(repeated("[[node]]\nhost = 'a.b.c.d'\nx = 0.5\n", 20'000)) == "no error");
  CHECK(error_of("a.b = [" + repeated("[0.5], ", 20'000) + "]\nc = '''" + repeated(".\n.", 99) + "''' # " +
                 repeated(".", 99)) == "no error");
}

TEST_CASE("a TOML error is one line, whatever the file holds") {
  const std::string message =
      input_error([] { TomlValue::parse("\"a\\nb\" = 1", "f").allow_keys({"sizes"}); });
  CHECK(message == "f:1: unknown key 'a\\x0ab'; the keys here are sizes");
}

TEST_CASE("files are written whole, through links, and read up to a limit") {
  const Scratch scratch;
  const std::string path = scratch.write("file", "old");
  fs::create_symlink(path, scratch.path("link"));
  write_file(scratch.path("link"), "newer", 0600);
  CHECK(read_file(path, 5) == "newer");
  CHECK(fs::is_symlink(scratch.path("link")));
  CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
  CHECK(contains(input_error([&] { read_file(path, 4); }), "larger than the limit of 4 bytes"));
  CHECK(contains(input_error([&] { read_file(scratch.path(), 4); }), "cannot read: Is a directory"));

  fs::create_directory(scratch.path("folder"));
  CHECK(contains(input_error([&] { write_file(scratch.path("folder"), "x"); }), "cannot write"));
  CHECK(std::distance(fs::directory_iterator(scratch.path()), fs::directory_iterator()) ==
        3);  // no draft is left
}

TEST_CASE("a program's exit status tells bad input from failure") {
  double rate = 0;
  std::uint64_t seed = 0;
  const auto status = [&](
                          std::vector<std::string> words,
                          const std::function<int()>& body = [] { return 0; }) {
    Program program("test", "", "");
    program.command().option("--rate", "R", rate, "");
    program.command().option("--seed", "S", seed, "");
    words.insert(words.begin(), "test");
    std::vector<char*> arguments(words.size());
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    return program.run(static_cast<int>(arguments.size()), arguments.data(), body);
  };
  CHECK(status({"--rate", "1e-3", "--seed", "7"}) == 0);
  CHECK(rate == 1e-3);
  CHECK(seed == 7);
  CHECK(status({"--rate", "nan"}) == 2);
  CHECK(status({"--seed", "-1"}) == 2);
  CHECK(status({"--unknown"}) == 2);
  CHECK(status({}, []() -> int { throw InputError("bad"); }) == 2);
  CHECK(status({}, []() -> int { throw std::runtime_error("failed"); }) == 1);
}

TEST_CASE("a stop signal that another thread takes first still arrives, and the old handler comes back") {
  const auto handler = [](int /*number*/) {};
  const auto before = std::signal(SIGTERM, handler);
  {
    const StopSignals signals;
    const std::jthread other([] {
      ::kill(::getpid(), SIGTERM);  // blocked here too, until the next lines take it
      sigset_t none;
      sigemptyset(&none);
      ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
    });
    CHECK(signals.take() == SIGTERM);
  }
  CHECK((std::signal(SIGTERM, before) == +handler));
}

TEST_CASE("progress goes on being shown while a step reports nothing, until it is cleared") {
  const Scratch files;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> out(std::fopen(files.path("log").c_str(), "w"),
                                                            std::fclose);
  ProgressBar bar(out.get(), std::chrono::milliseconds(1));
  bar.show("designing", 2, 5);
  const std::string line = " s: designing, 2 of 5 done\n";
  CHECK(eventually([&] {
    const std::string log = files.read("log");
    return log.find(line) != log.rfind(line);
  }));
  bar.clear();
  const std::string before = files.read("log");
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  CHECK(files.read("log") == before);
}

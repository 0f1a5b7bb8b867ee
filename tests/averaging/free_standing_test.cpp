#include <doctest/doctest.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

using namespace starling;

namespace {

/// Compiles a copy of the kernel's folder, and `extra` with it, where no other file of the project is in
/// reach. Returns the symbols that it needs from outside, less those that any compiler may call by itself.
std::set<std::string> outside_symbols(const std::string& extra) {
  const test::Scratch scratch;
  std::filesystem::create_directory(scratch.path("node"));
  std::filesystem::copy(test::source_file("node/averaging"), scratch.path("node/averaging"),
                        std::filesystem::copy_options::recursive);
  std::string includes;
  for (const auto& file : std::filesystem::recursive_directory_iterator(scratch.path("node"))) {
    if (file.path().extension() == ".cpp") includes += "#include \"" + file.path().string() + "\"\n";
  }
  // Without optimisation no call is dropped or turned into an instruction. GCC 15 then turns on the
  // standard library's assertions, unless told not to.
  const test::Finished compiled =
      test::run({STARLING_COMPILER, "-std=c++20", "-O0", "-D_GLIBCXX_NO_ASSERTIONS", "-fno-exceptions",
                 "-fno-rtti", "-fno-pic", "-I", scratch.path(), "-c",
                 scratch.write("all.cpp", includes + extra), "-o", scratch.path("all.o")});
  REQUIRE_MESSAGE(compiled.status == 0, compiled.err);
  REQUIRE(test::contains(test::run({"nm", "-C", "--defined-only", scratch.path("all.o")}).out,
                         "Averager::advance"));

  std::istringstream lines(test::run({"nm", "-u", "--format=just-symbols", scratch.path("all.o")}).out);
  std::set<std::string> symbols;
  for (std::string line; std::getline(lines, line);) symbols.insert(line);
  for (const char* own : {"memcpy", "memmove", "memset", "__stack_chk_fail"}) symbols.erase(own);
  return symbols;
}

}  // namespace

TEST_CASE("the kernel compiles alone, without exceptions or RTTI, and calls no allocator or library") {
  // The one allocation that is added here shows that an allocation in the kernel would be seen.
  const auto symbols = outside_symbols(
      "extern \"C\" void* valloc(std::size_t) noexcept;\n"
      "void* canary() { return valloc(1); }\n");
  std::string names;
  for (const std::string& symbol : symbols) names += symbol + ' ';
  CHECK(names == "valloc ");
}

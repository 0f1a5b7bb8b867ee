#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <csignal>
#include <cstdlib>

#include "tests/support/process.hpp"
#include "tests/support/support.hpp"

namespace {
bool skipped = false;
}

void starling::test::skip(const std::string& reason) {
  MESSAGE("skipped: " << reason);
  skipped = true;
}

bool starling::test::have(const std::string& program) {
  if (run({"sh", "-c", R"(PATH=$PATH:/usr/sbin:/sbin; command -v "$0")", program}).status == 0) return true;
  if (std::getenv("STARLING_REQUIRE_PACKAGES") != nullptr)
    FAIL_CHECK(program << " is not installed: add its package to scripts/packages/");
  skip(program + " is not installed");
  return false;
}

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);  // tests write to programs that they have killed
  const int status = doctest::Context(argc, argv).run();
  return status == 0 && skipped ? 77 : status;
}

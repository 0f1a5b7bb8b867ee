#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <csignal>

#include "tests/support/support.hpp"

namespace {
bool skipped = false;
}

void starling::test::skip(const std::string& reason) {
  MESSAGE("skipped: " << reason);
  skipped = true;
}

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);  // tests write to programs that they have killed
  const int status = doctest::Context(argc, argv).run();
  return status == 0 && skipped ? 77 : status;
}

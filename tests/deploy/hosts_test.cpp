// What goes onto a host: the installed tree, the unit and the playbook. scripts/check-release goes further,
// with the Debian packages and a running systemd.

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "deploy/names.hpp"
#include "tests/deploy/site.hpp"

namespace starling::test {
namespace {

namespace fs = std::filesystem;

void install(const std::string& prefix, const std::string& component) {
  must_run({STARLING_CMAKE, "--install", STARLING_BUILD_DIR, "--prefix", prefix, "--component", component});
}

/// Adds to `calls`, or takes from it, the system calls and @groups in `words`.
void apply_filter(const std::string& words, bool allow, std::set<std::string>& calls) {
  std::istringstream list(words);
  for (std::string word; list >> word;) {
    if (word[0] == '#') {
      std::getline(list, word);
    } else if (word[0] == '@') {
      apply_filter(must_run({"systemd-analyze", "syscall-filter", word}).substr(word.size()), allow, calls);
    } else if (allow) {
      calls.insert(word);
    } else {
      calls.erase(word);
    }
  }
}

TEST_SUITE("systemd") {
  TEST_CASE("the unit allows every system call that a node makes") {
    if (!have("systemd-analyze") || !have("strace")) return;
    if (run({"strace", "true"}).status != 0) return skip("processes cannot be traced here");
    const Site site;
    std::set<std::string> allowed;
    std::istringstream unit(site.read(source_file("deploy/systemd/starling.service.in")));
    for (std::string line; std::getline(unit, line);) {
      if (!line.starts_with("SystemCallFilter=")) continue;
      const bool deny = contains(line, "=~");
      apply_filter(line.substr(line.find('=') + (deny ? 2 : 1)), !deny, allowed);
    }

    site.deploy({"--metrics-file", "metrics"});
    // LeakSanitizer cannot run under a tracer.
    Process traced({"env", "ASAN_OPTIONS=detect_leaks=0", "strace", "--follow-forks", "--summary-only",
                    "--summary-columns=name", "--output", site.path("calls"), program("starling-node"),
                    site.path("fleet/attic/node.toml"), "--value", "1"});
    average_once({{site.path("fleet/kitchen/node.toml"), "2"}, {site.path("fleet/cellar/node.toml"), "6"}});
    CHECK(reports(traced.wait().out, "converged", 3));
    CHECK(contains(site.read("calls"), "accept"));
    std::istringstream calls(site.read("calls"));
    for (std::string call; calls >> call;) {
      if (call != "syscall" && call != "total" && call[0] != '-') CHECK_MESSAGE(allowed.contains(call), call);
    }
  }

  TEST_CASE("the unit verifies, and its exposure is at most 2.0") {
    if (!have("systemd-analyze")) return;
    const Scratch root;
    install(root.path("usr"), "node");
    for (const std::string tool : {"usr/bin/env", "usr/bin/touch"})
      fs::copy_file('/' + tool, root.path(tool));
    const Words analyze{"systemd-analyze", "--root", root.path(), "--no-pager"};
    root.write("usr/lib/systemd/system/sysinit.target", "[Unit]\n");
    for (const std::string& unit : Words{"node@kitchen", "node@" + instance_name("../x"),
                                         "node@" + instance_name("fe80::1"), "radio@7"}) {
      const Finished verified = run(analyze + Words{"verify", "--man=no", "starling-" + unit + ".service"});
      CHECK(verified.status == 0);
      CHECK(verified.out + verified.err == "");
    }
    const std::string report =
        must_run(analyze + Words{"security", "--offline=true", "starling-node@kitchen.service"});
    const std::string verdict = report.substr(report.rfind("Overall"));
    MESSAGE(verdict);
    CHECK(std::stod(verdict.substr(verdict.find(": ") + 2)) <= 2.0);
  }
}

/// Runs the playbook's middle step on this machine, with a folder of the site for /etc/starling.
Finished place_bundles(const Site& site, const std::string& target) {
  return run({"env", "LC_ALL=C.UTF-8", "ANSIBLE_PIPELINING=1", "ANSIBLE_HOME=" + site.path("ansible"),
              "ANSIBLE_REMOTE_TMP=" + site.path("ansible"), "ansible-playbook", "-i",
              site.path("fleet/inventory.yml"), site.path("fleet/playbook.yml"), "--tags", "bundles", "-e",
              "ansible_become=false", "-e", "ansible_python_interpreter=/usr/bin/python3", "-e",
              "starling_config_dir=" + target});
}

TEST_SUITE("ansible") {
  TEST_CASE(
      "the playbook places bundles that run, clears away its own old ones and respects another fleet's") {
    if (!have("ansible-playbook")) return;
    const Site site;
    const std::string odd = "{{ 7*7 }} ../x";
    site.write("links.csv", fmt::format("source,target\n7,{0}\n{0},7\n", odd));
    site.host_locally({"7", odd});
    site.deploy();
    const std::string inventory = site.read("fleet/inventory.yml");
    const std::string fleet = inventory.substr(inventory.find("fleet-"), 22);
    site.write("etc/departed/.placed-by", fleet + " localhost\n");
    site.write("etc/alias/.placed-by", fleet + " localhost.example.org\n");
    site.write("etc/foreign/.placed-by", "fleet-0 localhost\n");
    site.write("etc/manual/node.toml", "");
    site.write("etc/7/service.env", "STARLING_PROGRAM=starling-mqtt\n");
    site.write("fleet/7/mqtt.secret", "-u me\n");

    const Finished placed = place_bundles(site, site.path("etc"));
    REQUIRE_MESSAGE(placed.status == 0, placed.out, placed.err);
    CHECK_FALSE(fs::exists(site.path("etc/departed")));
    for (const std::string kept : {"alias", "foreign", "manual"}) CHECK(fs::exists(site.path("etc/" + kept)));
    CHECK_FALSE(fs::exists(site.path("etc/7/service.env")));
    CHECK(fs::status(site.path("etc/7/mqtt.secret")).permissions() == fs::perms{0600});
    CHECK(fs::status(site.path("etc/7/secret.key")).permissions() == fs::perms{0600});
    CHECK(fs::status(site.path("etc/7/node.toml")).permissions() == fs::perms{0644});
    for (const std::string& result :
         average_once({{site.path("etc/7/node.toml"), "1"},
                       {site.path("etc/" + instance_name(odd) + "/node.toml"), "4"}})) {
      CHECK_MESSAGE(reports(result, "converged", 2.5), result);
    }

    site.write("etc/7/.placed-by", "fleet-0 localhost\n");
    const Finished refused = place_bundles(site, site.path("etc"));
    CHECK(refused.status != 0);
    CHECK_MESSAGE(contains(refused.out, "Another fleet has placed 7 here"), refused.out);
  }

  TEST_CASE("the playbook places a radio's one bundle under each node's index") {
    if (!have("ansible-playbook")) return;
    const Site site;
    site.write("hosts.csv", fmt::format("node,host,port\nmast,{0},7400\nshed,{0},7401\n", site.address));
    must_run(
        {program("starling-deploy"), "--radio", "--hosts", site.path("hosts.csv"), "-o", site.path("fleet")});
    const Finished placed = place_bundles(site, site.path("etc"));
    REQUIRE_MESSAGE(placed.status == 0, placed.out, placed.err);
    Words files;
    for (const auto& file : site.files("etc/1")) files.push_back(file.first);
    CHECK(files == Words{".placed-by", "node.toml", "secret.key"});
    CHECK((site.files("etc/0") == site.files("etc/1")));
    CHECK(field(must_run({program("starling-node"), site.path("etc/1/node.toml"), "--index=1", "--check",
                          "--json"}),
                "node") == "shed");
  }

  TEST_CASE("Ansible reads names, IPv4 and IPv6 addresses from the inventory as they were given") {
    if (!have("ansible-inventory")) return;
    const Site site;
    site.write("hosts.csv", site.read(source_file("examples/three-hosts/hosts.csv")));
    site.deploy();
    const Finished listed = run({"env", "LC_ALL=C.UTF-8", "ANSIBLE_HOME=" + site.path("ansible"),
                                 "ansible-inventory", "-i", site.path("fleet/inventory.yml"), "--graph"});
    CHECK(listed.err == "");
    for (const std::string host : {"kitchen.example.org", "192.0.2.11", "2001:db8::12"}) {
      CHECK_MESSAGE(contains(listed.out, "--" + host + "\n"), listed.out);
    }
  }
}

/// Builds a copy of an example against the installed package, and returns the program's path.
std::string build_example(const Scratch& scratch, const std::string& name) {
  fs::copy(source_file("examples/" + name), scratch.path(name), fs::copy_options::recursive);
  const std::string build = scratch.path(name + "/build");
  must_run({STARLING_CMAKE, "-S", scratch.path(name), "-B", build, "-G", "Ninja",
            "-DCMAKE_PREFIX_PATH=" + scratch.path("moved"),
            std::string("-DCMAKE_CXX_COMPILER=") + STARLING_CXX});
  must_run({STARLING_CMAKE, "--build", build});
  return build + "/" + name;
}

TEST_SUITE("install") {
  TEST_CASE("projects outside the tree build the examples from an installed package that has been moved") {
    const Site scratch;
    install(scratch.path("prefix"), "dev");
    fs::rename(scratch.path("prefix"), scratch.path("moved"));
    Words headers;
    for (const auto& header : scratch.files("moved/include/starling")) headers.push_back(header.first);
    CHECK(headers ==
          Words{"core.hpp", "design.hpp", "error.hpp", "filter.hpp", "network.hpp", "radio.h", "timed.h"});

    const std::string embed = build_example(scratch, "embed");
    const std::string output = must_run({embed});
    for (const std::string node : {"0", "1", "2"})
      CHECK(contains(output, "node " + node + ": 21.000000 within"));
    for (const char* library : {"blas", "zmq"})
      CHECK_FALSE(contains(scratch.read("embed/build/build.ninja"), library));

    CHECK(contains(must_run({build_example(scratch, "radio")}), "node 2 has 20 after"));
    for (const char* library : {"fmt", "protobuf-lite", "stdc++"})
      CHECK_FALSE(contains(scratch.read("radio/build/build.ninja"), library));

    const std::string design = must_run({build_example(scratch, "design")});
    CHECK_MESSAGE(contains(design, "degree"), design);
  }

  TEST_CASE("each installed program has a sound manual page with all its flags, and the node needs no BLAS") {
    if (!have("mandoc")) return;
    const Scratch prefix;
    install(prefix.path(), "tools");
    install(prefix.path(), "node");
    CHECK_FALSE(contains(must_run({"ldd", prefix.path("bin/starling-node")}), "blas"));
    for (const std::string name :
         {"starling-node", "starling-design", "starling-sim", "starling-deploy", "starling-mqtt"}) {
      const std::string page = prefix.path("share/man/man1/" + name + ".1.gz");
      must_run({"mandoc", "-Tlint", "-Wwarning", page});
      const std::string text = must_run({"mandoc", "-Thtml", page});
      const Words subcommand = name == "starling-design" ? Words{"filter"} : Words{};
      const std::string help = must_run(Words{prefix.path("bin/" + name)} + subcommand + Words{"--help"});
      for (std::size_t at = 0; (at = help.find("\n  --", at)) != std::string::npos;) {
        at += 3;
        const std::string flag = help.substr(at, help.find_first_of(" ,", at) - at);
        CHECK_MESSAGE(contains(text, flag), name, " lacks ", flag);
      }
    }
  }
}

}  // namespace
}  // namespace starling::test

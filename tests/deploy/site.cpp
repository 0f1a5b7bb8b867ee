#include "tests/deploy/site.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <list>
#include <random>

namespace starling::test {
namespace {

/// Tests that run at once then need not agree on ports.
std::string unused_loopback_address() {
  std::random_device random;
  return fmt::format("127.{}.{}.{}", 2 + random() % 250, random() % 256, 1 + random() % 250);
}

std::string output_of(const Finished& finished) {
  if (finished.status == 0) return finished.out;
  throw std::runtime_error(fmt::format("status {}:\n{}{}", finished.status, finished.out, finished.err));
}

}  // namespace

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Site::Site() : address(unused_loopback_address()) {
  std::filesystem::copy_file(source_file("examples/three-hosts/links.csv"), path("links.csv"));
  host_locally({"kitchen", "attic", "cellar"});
}

void Site::host_locally(const Words& nodes) const {
  std::string table = "node,host,port\n";
  int port = 7400;
  for (const std::string& node : nodes) table += fmt::format("\"{}\",{},{}\n", node, address, ++port);
  write("hosts.csv", table);
}

Finished Site::try_deploy(const Words& flags) const {
  return run(Words{program("starling-deploy"), path("links.csv"), "--hosts", path("hosts.csv"), "-o",
                   path("fleet")} +
             flags);
}

std::string Site::deploy(const Words& flags) const {
  return output_of(try_deploy(flags));
}

std::map<std::string, std::string> Site::files(std::string_view folder) const {
  std::map<std::string, std::string> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(path(folder))) {
    if (entry.is_regular_file())
      found[entry.path().lexically_relative(path(folder))] = read(entry.path().string());
  }
  return found;
}

std::string must_run(const Words& command) {
  return output_of(run(command));
}

std::string field(std::string_view json, std::string_view key) {
  const std::string label = fmt::format("\"{}\":", key);
  const std::size_t start = json.find(label);
  if (start == std::string_view::npos) return "";
  json.remove_prefix(start + label.size());
  if (json.starts_with('"')) return std::string(json.substr(1, json.find('"', 1) - 1));
  if (json.starts_with('[')) return std::string(json.substr(1, json.find(']') - 1));
  return std::string(json.substr(0, json.find_first_of(",}")));
}

bool reports(std::string_view result, std::string_view status, double mean) {
  if (field(result, "status") != status) return false;
  const double bound = std::stod(field(result, "bound"));
  return bound <= 1e-9 && std::abs(std::stod(field(result, "value")) - mean) <= bound;
}

Words average_once(const std::vector<std::pair<std::string, std::string>>& configs_and_values) {
  std::list<Process> nodes;
  for (const auto& [config, value] : configs_and_values) {
    nodes.emplace_back(Words{program("starling-node"), config, "--value", value});
  }
  Words results;
  for (Process& node : nodes) results.push_back(output_of(node.wait()));
  return results;
}

}  // namespace starling::test

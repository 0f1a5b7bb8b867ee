#include "deploy/bundle.hpp"

#include <fmt/core.h>

#include <starling/error.hpp>

#include "deploy/differences.hpp"
#include "deploy/listings.hpp"
#include "deploy/mqtt.hpp"
#include "deploy/names.hpp"
#include "node/config/keys.hpp"

namespace starling {
namespace {

using Effect = FleetFolder::Effect;

std::vector<std::string> describe_change(const FleetFolder& folder, const Member& member,
                                         const NodeConfig& config) {
  try {
    return differences(read_config(folder.path(in_bundle(member, kConfigFile))), config,
                       folder.path(member.folder));
  } catch (const InputError&) {
    return {"written anew, as it was missing or could not be read"};
  }
}

}  // namespace

std::string in_bundle(const Member& member, std::string_view file) {
  return std::filesystem::path(member.folder) / file;
}

BundleReport open_bundle(FleetFolder& folder, const Member& member) {
  const std::string config = in_bundle(member, kConfigFile);
  return {.member = member, .added = !folder.manifest().files.contains(config) && !folder.holds(config)};
}

std::string settle_key(FleetFolder& folder, BundleReport& bundle, bool rotate) {
  const std::string file = in_bundle(bundle.member, kSecretKeyFile);
  if (rotate || !folder.holds(file)) {
    const std::string secret = generate_secret_key();
    const Effect effect = folder.put_secret(file, secret + '\n');
    bundle.changes.emplace_back(effect == Effect::replaced ? "new key" : "new key, as it had none");
    return public_key_of(secret);
  }
  std::string secret;
  try {
    secret = read_secret_key(folder.path(file));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; restore the file, or replace it with --rotate-key", error.what()));
  }
  if (folder.protect(file)) bundle.changes.emplace_back("others could read its key, now mode 0600");
  return public_key_of(secret);
}

void stage_bundle(FleetFolder& folder, const NodeConfig& config, const Settings& settings,
                  BundleReport& bundle, const RadioFacts& radio) {
  const Member& member = bundle.member;
  const auto put = [&](std::string_view file, std::string content) {
    return folder.put_unless_empty(in_bundle(member, file), std::move(content));
  };
  const std::string mqtt = mqtt_file(settings, config, member, folder.manifest().id, radio);
  const Effect on_mqtt = put(kMqttFile, mqtt);
  const std::set<Effect> effects{
      on_mqtt, put(kFilterFile, config.filter_file.empty() ? "" : to_json(config.core.terms.filter)),
      put(kConfigFile, "# Written by starling-deploy, whose next run replaces it.\n" + to_toml(config)),
      put(kServiceEnvironmentFile, service_environment(settings, mqtt))};
  if (bundle.added) {
    bundle.changes.clear();
  } else if (effects != std::set{Effect::none}) {
    std::vector<std::string> phrases = describe_change(folder, member, config);
    if (on_mqtt != Effect::none) phrases.emplace_back("MQTT settings");
    if (phrases.empty()) phrases.emplace_back("files written anew");
    bundle.changes.insert(bundle.changes.end(), phrases.begin(), phrases.end());
  }
}

}  // namespace starling

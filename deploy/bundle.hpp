#pragma once

// The files of one bundle. The functions stage them in the fleet's folder, and throw InputError.

#include "deploy/fleet_folder.hpp"
#include "deploy/members.hpp"
#include "deploy/settings.hpp"
#include "node/config/config.hpp"

namespace starling {

struct BundleReport {
  Member member;  ///< For a radio's bundle, which is the fleet's folder itself, its `folder` is empty.
  bool added = false;
  std::vector<std::string> changes;  ///< Empty for a bundle that is new or as it was.
};

std::string in_bundle(const Member& member, std::string_view file);

BundleReport open_bundle(FleetFolder& folder, const Member& member);

/// Keeps the bundle's secret key or makes a new one, and returns its public half.
std::string settle_key(FleetFolder& folder, BundleReport& bundle, bool rotate);

/// All files but the key.
void stage_bundle(FleetFolder& folder, const NodeConfig& config, const Settings& settings,
                  BundleReport& bundle, const RadioFacts& radio = {});

}  // namespace starling

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.hpp"
#include "deploy/manifest.hpp"

namespace starling {

/// The output folder. Changes are staged, which finds what is in the way, and nothing on disk moves until
/// `commit`. Whatever would be overwritten and is not this program's own untouched output, keys above all,
/// goes to the backup folder. Paths are relative to the folder. All methods throw InputError.
class FleetFolder {
 public:
  enum class Effect { none, created, replaced, removed };
  struct Backup {
    std::string file;
    std::string copy;
  };

  /// Keeps other runs out while it lives. It refuses to overwrite any of `inputs`.
  FleetFolder(const std::string& path, std::vector<std::string> inputs);

  std::string path(const std::string& file) const { return root_ / file; }
  bool holds(const std::string& file) const;
  Manifest& manifest() { return manifest_; }

  Effect put(const std::string& file, std::string content);
  /// For its owner's eyes only, and left out of the manifest.
  Effect put_secret(const std::string& file, std::string content);
  /// Closes an existing secret to others. False if it already was.
  bool protect(const std::string& file);
  Effect remove(const std::string& file);
  /// A file that is the user's from then on.
  void offer(const std::string& file, std::string content);

  const std::vector<Backup>& backups() const { return backups_; }
  void commit();

 private:
  struct Write {
    std::string file;
    std::string content;
    unsigned permissions;
  };
  void lock();
  /// What `file` holds now, if it exists.
  std::optional<std::string> present(const std::string& file) const;
  void make_way(const std::string& file, const std::string& content);

  std::filesystem::path root_;
  std::vector<std::string> inputs_;
  Descriptor lock_;
  Manifest manifest_;
  std::vector<Backup> backups_;
  std::vector<Write> writes_;
  std::vector<std::string> removals_, exposed_;
};

}  // namespace starling

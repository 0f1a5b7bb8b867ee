#include "network/models/sampler.hpp"

#include <starling/error.hpp>

#include "network/models/kind.hpp"

namespace starling {
namespace {

/// A model of which nothing is known but how to draw from it. Its size is that of one draw.
class SamplerKind final : public NetworkKind {
 public:
  SamplerKind(Sampler sampler, std::size_t list_size)
      : sampler_(std::move(sampler)), list_size_(list_size), first_(sampler_(0)) {}

  std::size_t node_count() const override { return first_.size(); }
  double expected_links() const override { return static_cast<double>(first_.link_count()); }
  Description describe() const override { return {"sampler", "Sampler", {}}; }
  std::size_t list_size() const override { return list_size_; }

  Graph draw(std::uint64_t seed) const override {
    return sampler_(list_size_ > 0 ? seed % list_size_ : seed);
  }
  Draw draw_connected(std::uint64_t seed) const override {
    return draw_until_connected(seed,
                                "draw denser graphs, or keep each one's largest with --largest-component");
  }

  Network with_link_loss(double /*loss*/) const override {
    throw InputError(
        "--link-loss does not go with graphs that you draw yourself; leave links out of the draws");
  }

 private:
  /// A user's function may be slow.
  std::size_t most_attempts() const override { return 200; }

  Sampler sampler_;
  std::size_t list_size_;
  Graph first_;
};

}  // namespace

Network sampler_network(Sampler sampler, std::size_t list_size) {
  return stand_in_for(std::make_shared<SamplerKind>(std::move(sampler), list_size));
}

}  // namespace starling

#include "node/radio/filter/survey.hpp"

#include <algorithm>
#include <array>

namespace starling::radio {
namespace {

constexpr std::uint8_t kUnknownDistance = 255;
constexpr std::uint8_t kGreatestDistance = kMaxHops + 1;
/// The depth that a node sends once it has finished.
constexpr std::uint8_t kFinishedDepth = 255;

/// Slots for a change to reach a listener: some at least, and some for each datagram or hop that it takes.
constexpr std::uint32_t time_to_tell(std::uint32_t datagrams) {
  constexpr std::uint32_t kLeast = 8, kEach = 4;
  return kLeast + kEach * datagrams;
}

/// A link from outside must be this good after one wait, after two, and so on.
constexpr std::array kSpareQualities{0.5, 0.35, 0.2, 0.1, 0.0};

}  // namespace

Survey::Survey(Arena& arena, Context& context, Links& links)
    : context_(context),
      links_(links),
      claims_(arena, context),
      distances_(arena.take<std::uint8_t>(context.nodes())),
      sources_(arena.take<Source>(Links::capacity(context.settings))),
      pieces_(context.pieces_of(context.nodes(), kDepthAndHopsBytes)) {}

void Survey::begin_session() {
  links_.begin_session();
  claims_.begin_session();
  std::fill(distances_.begin(), distances_.end(), kUnknownDistance);
  std::fill(sources_.begin(), sources_.end(), Source{});
  state_ = State::listening;
  furthest_ = hops_ = depth_ = 0;
  news_ = 0;
  takes_any_link_ = false;
}

void Survey::become(State state) {
  state_ = state;
  news_ = std::max<std::uint32_t>(news_, 1);
  context_.timers.note_progress();
}

void Survey::become_measuring() {
  links_.choose_first_sources();
  distances_[context_.index] = 0;
  unknown_ = context_.roster.present() - 1;
  unchanged_ = 0;
  become(State::measuring);
}

void Survey::become_claiming() {
  for (const std::uint8_t distance : distances_) {
    if (distance != kUnknownDistance) furthest_ = std::max(furthest_, distance);
  }
  // In weighted mode a source need not know its listeners.
  for (Source& source : sources()) source.lists_this_node |= context_.settings.plan.weighted;
  next_try_ = 0;
  become(State::claiming);
  note_hops(furthest_);
  deepen();
}

void Survey::note_hops(std::uint32_t hops) {
  hops_ = std::max<std::uint32_t>(hops_, std::min<std::uint32_t>(hops, kGreatestDistance));
  if (hops_ > context_.settings.max_hops && state_ != State::too_long) become(State::too_long);
}

/// A ready node's depth is one more than its sources' least, and any other's is 0. So all nodes fewer than
/// `depth_` hops upstream are ready, and their distances are in `hops_`. Beyond `furthest_`, that is
/// everyone.
void Survey::deepen() {
  const auto all = sources();
  if (state_ == State::claiming &&
      std::all_of(all.begin(), all.end(), [](const Source& source) { return source.lists_this_node; })) {
    become(State::ready);
  }
  if (state_ != State::ready) return;
  std::uint8_t least = furthest_;
  for (const Source& source : all) least = std::min(least, source.depth);
  if (least < depth_) return;
  depth_ = least + 1;
  become(depth_ > furthest_ ? State::finished : State::ready);
}

void Survey::hear_of_finish(std::uint32_t hops) {
  if (state_ != State::ready) return;
  become(State::finished);
  note_hops(hops);
}

/// A listener can lag by as many rounds as its shares take to reach this node.
std::uint32_t Survey::lag() const {
  if (context_.settings.plan.weighted) return furthest_;
  std::uint8_t lag = 0;
  for (std::uint32_t node = 0; node < distances_.size(); ++node) {
    if (claims_.listeners().has(node)) lag = std::max(lag, distances_[node]);
  }
  return lag;
}

void Survey::merge_distances(Source& source, std::uint32_t piece, Bytes distances) {
  const std::size_t first = pieces_.offset(piece);
  for (std::size_t k = 0; k < distances.size(); ++k) {
    std::uint8_t& own = distances_[first + k];
    const int through_source = std::min<int>(distances[k] + 1, kGreatestDistance);
    if (distances[k] == kUnknownDistance || through_source >= own) continue;
    if (!context_.roster.is_present(static_cast<std::uint32_t>(first + k))) continue;
    if (own == kUnknownDistance) --unknown_;
    own = static_cast<std::uint8_t>(through_source);
    unchanged_ = 0;
    news_ = pieces_.count();
    context_.timers.note_progress();
  }
  const std::size_t own_place = context_.index - first;
  if (own_place < distances.size() && distances[own_place] != kUnknownDistance) {
    source.distance = distances[own_place];
  }
}

bool Survey::hear(std::uint32_t sender, const starling_air_Survey& message) {
  if (state_ >= State::finished) return true;
  note_hops(message.hops);
  if (message.depth == kFinishedDepth) hear_of_finish(message.hops);
  if (state_ == State::listening || state_ >= State::finished) return true;
  if (!claims_.hear(bytes_of(message.claims), distances_)) return false;

  const auto position = links_.position_of(sender);
  if (!position) return true;
  Source& source = sources_[*position];
  if (message.distances.size > 0) {
    if (!pieces_.fits(message.piece, bytes_of(message.distances))) return false;
    merge_distances(source, message.piece, bytes_of(message.distances));
  }
  const bool sound = read_indices(bytes_of(message.listeners), context_.nodes(), [&](std::uint32_t node) {
    if (node != context_.index || source.lists_this_node) return;
    source.lists_this_node = true;
    context_.timers.note_progress();
  });
  source.depth =
      std::max<std::uint32_t>(source.depth, std::min<std::uint32_t>(message.depth, kFinishedDepth));
  deepen();
  return sound;
}

void Survey::measure() {
  const std::uint32_t wait = time_to_tell(pieces_.count());
  const std::uint32_t waits = ++unchanged_ / wait;
  if (waits == 0 || unchanged_ % wait != 0) return;
  if (unknown_ == 0) return become_claiming();
  double least_quality = kSpareQualities[std::min<std::size_t>(waits, kSpareQualities.size()) - 1];
  if (!takes_any_link_) least_quality = std::max(least_quality, links_.least_usable());
  if (links_.add_best(least_quality,
                      [&](std::uint32_t node) { return distances_[node] == kUnknownDistance; })) {
    unchanged_ = 0;
    context_.timers.note_progress();
  }
}

void Survey::claim() {
  if (next_try_ > 0) --next_try_;
  if (next_try_ > 0 || claims_.has_news()) return;
  std::size_t position = 0;
  std::uint32_t furthest = 0;
  claims_.claim([&](Claims::Claim& claim) {
    for (; position < sources().size(); ++position) {
      const Source& source = sources_[position];
      if (source.lists_this_node || source.distance == 0) continue;
      claim = {links_.sources()[position++], source.distance};
      furthest = std::max<std::uint32_t>(furthest, source.distance);
      return true;
    }
    return false;
  });
  const std::uint32_t wait = time_to_tell(furthest) + 2 * claims_.datagrams_for_all();
  next_try_ = wait + context_.random.below(wait);
}

/// Nothing has come for long. The node blames those that it waits for most directly.
Failure Survey::give_up() {
  Roster& roster = context_.roster;
  if (state_ == State::measuring) {
    const auto is_unknown = [&](std::uint32_t node) { return distances_[node] == kUnknownDistance; };
    if (roster.give_up_on(is_unknown)) return Failure::none;
    // Good links give it no majority, so poor ones must do. If it has no good link at all, it first gives the
    // others time to go on without it.
    bool has_poor_link = false;
    for (std::uint32_t node = 0; node < distances_.size(); ++node)
      has_poor_link |= is_unknown(node) && links_.could_add(node);
    if (takes_any_link_ || !has_poor_link) return Failure::no_majority;
    takes_any_link_ = !sources().empty() || context_.timers.has_waited(kWaitForUnreadySource);
    return Failure::none;
  }
  if (state_ == State::ready && !context_.timers.has_waited(kWaitForUnreadySource)) return Failure::none;
  roster.give_up_on([&](std::uint32_t node) {
    const auto position = links_.position_of(node);
    if (!position) return false;
    const Source& source = sources_[*position];
    return state_ == State::claiming ? !source.lists_this_node : source.depth == 0;
  });
  return Failure::none;
}

Failure Survey::tick() {
  switch (state_) {
    case State::listening:
      context_.timers.note_progress();
      if (links_.has_listened()) become_measuring();
      return Failure::none;
    case State::measuring:
      measure();
      break;
    case State::claiming:
      claim();
      break;
    case State::ready:
      break;
    case State::finished:
    case State::too_long:
      return Failure::none;
  }
  return context_.timers.ends_a_patience() ? give_up() : Failure::none;
}

void Survey::tell(Datagram& datagram) {
  datagram.which_body = starling_air_Datagram_survey_tag;
  starling_air_Survey& message = datagram.survey;
  message = {.depth = state_ == State::finished ? kFinishedDepth : depth_, .hops = hops_};
  if (state_ == State::listening || state_ >= State::finished) {
    news_ = 0;
    return;
  }

  // New claims take three turns in four. The rest go to the distances, the old claims and the listeners.
  Writer writer = context_.writer_for(datagram, field_size(message.depth) + field_size(message.hops));
  ++turn_;
  if (claims_.has_news() ? turn_ % 4 != 0 : turn_ % 3 == 0 && !claims_.empty()) {
    claims_.tell(writer);
    message.claims = writer.written();
  } else if (listeners() > 0 && turn_ % 3 == 1) {
    write_indices(claims_.listeners(), listed_, writer);
    message.listeners = writer.written();
  } else {
    piece_ = (piece_ + 1) % pieces_.count();
    message.piece = piece_;
    message.distances = field_of(pieces_.cut(distances_, piece_));
    if (news_ > 0) --news_;
  }
}

}  // namespace starling::radio

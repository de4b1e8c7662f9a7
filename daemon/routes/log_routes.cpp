// The log of the lines that have passed over the screen. It can have a million of them, so a listing is made
// a piece at a time, and only as fast as its client takes it.
#include <nlohmann/json.hpp>
#include <ranges>

#include "daemon/routes/text_routes.hpp"
#include "net/envelope.hpp"

namespace vgac::service {
namespace {

using nlohmann::json;

/// Whether a match begins in this line. It may go on in the next one, if the line has wrapped.
bool begins_a_match(const text::Pattern& pattern, const std::string& line, const std::string& next) {
  return !line.empty() &&
         (pattern.find_in(line) || (pattern.find_in(line + '\n' + next) && !pattern.find_in(next)));
}

/// One client's listing. Each step is a job of its own, so that a long search holds up no other client.
class Listing : public std::enable_shared_from_this<Listing> {
 public:
  Listing(const ScreenLog& log, WorkQueue& jobs, In request, Out reply)
      : log_(log),
        jobs_(jobs),
        reply_(reply),
        selection_(request),
        room_(request.count("first").value_or(UINT64_MAX)),
        begin_(selection_.after + 1),
        end_(std::min(selection_.before, log.newest_number() + 1)) {
    // A client that goes on from an earlier page must get a gap for the lines that were dropped meanwhile.
    if (selection_.after == 0 || !request.count("first")) begin_ = std::max(begin_, log.oldest_number());
  }

  [[nodiscard]] bool is_a_search() const { return selection_.pattern.has_value(); }
  void begin() {
    if (selection_.last == UINT64_MAX) return go_on_with(&Listing::list_some);
    sought_from_ = end_;
    go_on_with(&Listing::seek_the_last);
  }

 private:
  struct Found {
    LogLine line;
    /// The next line, if the match goes on there.
    std::optional<std::string> rest;
  };

  void go_on_with(void (Listing::*step)()) {
    jobs_.add([self = shared_from_this(), step] {
      if (self->reply_->is_open()) answering(*self->reply_, std::bind_front(step, self));
    });
  }

  [[nodiscard]] std::vector<Found> selected_among(uint64_t begin, uint64_t end) const {
    std::vector<LogLine> lines = log_.lines(begin, end + 1);
    std::vector<Found> found;
    for (size_t index = 0; index < lines.size(); ++index) {
      LogLine& line = lines[index];
      const std::string next = is_a_search() && index + 1 < lines.size() ? lines[index + 1].text : "";
      const bool is_past_the_end = index > 0 && line.number == end;
      if (is_past_the_end || line.time < selection_.since ||
          (is_a_search() && !begins_a_match(*selection_.pattern, line.text, next)))
        continue;
      const bool wraps = is_a_search() && !selection_.pattern->find_in(line.text);
      found.push_back({std::move(line), wraps ? std::optional(next) : std::nullopt});
    }
    return found;
  }

  /// Goes back from the end until it has passed as many lines as were asked for.
  void seek_the_last() {
    const uint64_t oldest = std::max(begin_, log_.oldest_number());
    if (sought_from_ <= oldest) return go_on_with(&Listing::list_some);
    const uint64_t end = sought_from_;
    sought_from_ -= std::min(ScreenLog::kLinesAtOnce, sought_from_ - oldest);
    const std::vector<Found> some = selected_among(sought_from_, end);
    for (const Found& found : some | std::views::reverse) {
      if (passed_++ < selection_.last) continue;
      has_more_ = true;
      begin_ = found.line.number + 1;
      return go_on_with(&Listing::list_some);
    }
    go_on_with(&Listing::seek_the_last);
  }

  void list_some() {
    const uint64_t end = std::min(end_, begin_ + std::min(room_, ScreenLog::kLinesAtOnce));
    for (const auto& [line, rest] : begin_ < end ? selected_among(begin_, end) : std::vector<Found>()) {
      json fields = line_json(line);
      fields["number"] = line.number;
      if (rest) fields["rest"] = *rest;
      unsent_ += std::exchange(has_listed_any_, true) ? "," : "";
      unsent_ += net::json_text(fields);
      room_ -= std::min<uint64_t>(room_, 1);
      begin_ = line.number + 1;
    }
    begin_ = std::max(begin_, end);
    if (begin_ >= end_ || room_ == 0) return finish();
    constexpr size_t kSmallestPart = 16 << 10;
    if (unsent_.size() < kSmallestPart) return go_on_with(&Listing::list_some);
    send_part();
    reply_->when_taken([self = shared_from_this()] { self->go_on_with(&Listing::list_some); });
  }

  Response take_unsent() { return {200, "application/json", shared(std::exchange(unsent_, {})), {}}; }

  void send_part() {
    std::exchange(has_started_, true) ? reply_->append(std::exchange(unsent_, {}))
                                      : reply_->start(take_unsent());
  }

  void finish() {
    const json next = begin_ < end_ ? json{{"after", begin_ - 1}, {"before", end_}} : json();
    const std::string fields = net::json_text({{"more", has_more_}, {"next", next}, {"run", log_.run()}});
    // These fields join the object that holds the lines, so their own opening brace is left out.
    unsent_ += "]," + fields.substr(1) + "}\n";
    if (!has_started_) return reply_->send(take_unsent());
    send_part();
    reply_->finish();
  }

  const ScreenLog& log_;
  WorkQueue& jobs_;
  SharedReply reply_;
  Selection selection_;
  /// How many more lines the client wants.
  uint64_t room_;
  /// The numbers of the lines that are still to be listed.
  uint64_t begin_;
  uint64_t end_;
  /// How far back the search for the last lines has come, and how many it has passed.
  uint64_t sought_from_ = 0;
  uint64_t passed_ = 0;
  bool has_more_ = false;
  bool has_listed_any_ = false;
  bool has_started_ = false;
  std::string unsent_ = R"({"ok":true,"result":{"lines":[)";
};

}  // namespace

void add_log_routes(Router& router, const ScreenLog& log, WorkQueue& reads) {
  router.add("GET", "/api/log", Right::kWatch,
             [&, searches = Quota(32, "clients are searching the log")](In request, Out reply) {
               const auto listing = std::make_shared<Listing>(log, reads, request, reply);
               if (listing->is_a_search()) {
                 if (!searches.admit(request, reply)) return;
                 reply->on_hang_up([] {});
               }
               listing->begin();
             });
}

}  // namespace vgac::service

#pragma once

#include "daemon/api/http.hpp"
#include "daemon/config/options.hpp"
#include "libvgac/driver/status.hpp"

namespace vgac::service {

/// The power and reset buttons as the API offers them, in PiKVM's terms. Methods throw InputError.
class Buttons {
 public:
  /// However long a client stays, a raw hold ends after this.
  static constexpr Duration kLongestHold = 30s;
  /// A click whose client has left is dropped if it cannot begin within this time: its sender may have given
  /// up, and dealt with the PC in some other way.
  static constexpr Duration kLatestClick = 1s;
  using BeforePress = std::function<void(const std::string& button)>;

  /// `before_press` runs when a press is accepted, and `before_closing` on the driver's thread as it begins.
  Buttons(Relays& relays, const ButtonOptions& options, BeforePress before_press,
          std::function<void()> before_closing)
      : relays_(relays),
        options_(options),
        before_press_(std::move(before_press)),
        before_closing_(std::move(before_closing)) {}

  void click(const Request& request, const SharedReply& reply);
  void power(const Request& request, const SharedReply& reply, const Status& status);
  /// Closes a relay until the client hangs up, or the time is over.
  void hold(const Request& request, const SharedReply& reply);
  /// From the driver's thread.
  void on_press_ended(const PressReport& report);

  /// Empty if unknown.
  [[nodiscard]] std::optional<bool> is_powered(const Status& status) const;
  [[nodiscard]] std::string name_of(int relay) const {
    return relay == options_.power_relay ? "power" : "reset";
  }

 private:
  void press_button(const std::string& button, const Request& request, const SharedReply& reply);
  void press(int relay, Duration length, bool wait, const SharedReply& reply,
             const Relays::StillWanted& still_wanted);

  Relays& relays_;
  ButtonOptions options_;
  BeforePress before_press_;
  std::function<void()> before_closing_;
  std::mutex mutex_;
  std::map<uint64_t, SharedReply> waiting_;
};

std::string_view name_of(PressReport::Outcome outcome);

}  // namespace vgac::service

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
  using BeforePress = std::function<void(const std::string& reason)>;

  Buttons(Relays& relays, const ButtonOptions& options, BeforePress before_press)
      : relays_(relays), options_(options), before_press_(std::move(before_press)) {}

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
  /// Returns the press's id, unless it was refused.
  std::optional<uint64_t> press(int relay, Duration length, bool wait, const SharedReply& reply);

  Relays& relays_;
  ButtonOptions options_;
  BeforePress before_press_;
  std::mutex mutex_;
  std::map<uint64_t, SharedReply> waiting_;
};

std::string_view name_of(PressReport::Outcome outcome);

}  // namespace vgac::service

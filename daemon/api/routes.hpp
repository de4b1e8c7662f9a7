#pragma once

#include "daemon/api/access.hpp"
#include "daemon/api/documents.hpp"
#include "daemon/api/text_routes.hpp"
#include "daemon/api/throttle.hpp"
#include "daemon/work_queue.hpp"
#include "libvgac/driver/driver.hpp"

namespace vgac::service {

/// The control API, as docs/openapi.yaml describes it.
class Routes {
 public:
  struct Parts {
    Driver& driver;
    Buttons& buttons;
    ScreenFeed& feed;
    Console& console;
    /// Where the history's files are read.
    WorkQueue& history_reads;
    std::function<Overview()> overview;
  };

  Routes(Access access, Parts parts);
  /// Throws InputError for a bad parameter.
  void handle(const Request& request, const SharedReply& reply);

 private:
  using Action = Route::Action;

  void answer(const Request& request, const SharedReply& reply);
  void report(const SharedReply& reply) const;
  void add_screen_routes();
  void add_control_routes();
  void send_snapshot(ScreenFeed::Format format, const Request& request, const SharedReply& reply) const;
  void set_bias(const Request& request, const SharedReply& reply) const;
  void flash(const Request& request, const SharedReply& reply) const;
  /// Runs `work` on the driver's thread, and answers with its result.
  void with_board(const SharedReply& reply, std::function<nlohmann::json(Connection&)> work) const;

  Access access_;
  Throttle throttle_;
  Parts parts_;
  Router router_;
};

}  // namespace vgac::service

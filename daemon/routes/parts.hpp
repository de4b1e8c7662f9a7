#pragma once

#include "daemon/console/console.hpp"
#include "daemon/routes/documents.hpp"
#include "daemon/routes/drive_desk.hpp"
#include "daemon/routes/receipts.hpp"
#include "daemon/routes/router.hpp"
#include "daemon/server/access.hpp"
#include "daemon/server/quota.hpp"
#include "libvgac/driver/driver_core.hpp"

namespace vgac::service {

/// The parts of the daemon that the routes use. They outlive the routes.
struct ApiParts {
  Access access;
  DriverCore& driver;
  Buttons& buttons;
  ScreenFeed& feed;
  Console& console;
  /// Null if there is none.
  Keyboard* keyboard;
  DriveDesk& drive;
  /// Where the history's files are read.
  WorkQueue& history_reads;
  /// Where the log is listed, which must not wait for that disk.
  WorkQueue& log_reads;
  std::function<Overview()> overview;
  /// Redfish takes a request for a boot device as done, although we cannot choose one.
  bool ignores_boot_override = false;
  std::shared_ptr<Receipts> receipts = std::make_shared<Receipts>();
  Quota waits{32, "clients are waiting"};
  Quota followers{48, "clients follow the screen"};
};

class RedfishSessions;

// The routes by subject, each in a file of its own.
void add_screen_routes(Router& router, const ApiParts& parts);
void add_board_routes(Router& router, const ApiParts& parts);
void add_keyboard_routes(Router& router, const ApiParts& parts);
void add_mouse_routes(Router& router, const ApiParts& parts);
void add_drive_routes(Router& router, const ApiParts& parts);
void add_pikvm_routes(Router& router, const ApiParts& parts);
/// `greet_as_pikvm` gets each new WebSocket that does not follow the screen.
void add_socket_routes(Router& router, const ApiParts& parts, std::function<void(Out)> greet_as_pikvm);
void add_redfish_routes(Router& router, const ApiParts& parts, RedfishSessions& sessions);

Response page_response(int status);
/// Adds the standard's fields to one of our errors.
Response as_redfish_error(Response refusal);

}  // namespace vgac::service

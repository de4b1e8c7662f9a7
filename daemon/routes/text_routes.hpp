#pragma once

#include "daemon/console/console.hpp"
#include "daemon/routes/listings.hpp"
#include "daemon/routes/router.hpp"

namespace vgac::service {

/// The routes for the screen's text, waits and events.
void add_text_routes(Router& router, Console& console, const Quota& waits);
/// Answers when the wait that `request` describes has ended. `when_met` does so in place of the usual answer.
void start_wait(Console& console, Waits::Wait wait, const SharedReply& reply,
                const std::function<void()>& when_met = {});
Response no_picture_response(State state, const std::string& detail = {});
/// For a reading that has no live text.
Response no_text_response(const Reading& reading);

/// The log is listed and searched in the jobs of `reads`.
void add_log_routes(Router& router, const ScreenLog& log, WorkQueue& reads);
void add_history_routes(Router& router, Console& console, const SlowReads& reads);

}  // namespace vgac::service

#pragma once

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/message.hpp>
#include <stop_token>

#include "cli/address.hpp"

namespace vgac::cli {

using RequestHead = boost::beast::http::request<boost::beast::http::empty_body>;

/// Sends the daemon a request, with the start of its body. Then it copies bytes both ways, until the daemon
/// ends the connection or `stop` is asked for. It throws Error only as long as nothing
/// has been sent to the browser.
void relay(int browser, const Address& daemon, RequestHead head, const std::string& start_of_body,
           const std::stop_token& stop);

}  // namespace vgac::cli

#include "cli/client.hpp"

#include <fmt/format.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>

#include "host/paths.hpp"
#include "host/registry.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using Socket = asio::local::stream_protocol::socket;

bool is_stale(const std::filesystem::path& path) { return !connect_to_socket(path) && errno != EACCES; }

}  // namespace

void require_one_board(const Context& context, const host::Registry& registry) {
  if (context.board.empty() && registry.boards().size() > 1)
    throw UsageError("this host has several boards; name one with --board (see 'vgactl list')");
}

std::optional<Client> Client::find(const Context& context) {
  if (!context.socket.empty()) return Client(context.socket);
  auto sockets = host::daemon_sockets();
  std::erase_if(sockets, [&](const auto& entry) {
    return (!context.board.empty() && entry.first != context.board) || is_stale(entry.second);
  });
  if (sockets.empty()) return std::nullopt;
  if (sockets.size() == 1) return Client(sockets.begin()->second);
  std::vector<std::string> names;
  names.reserve(sockets.size());
  for (const auto& entry : sockets) names.push_back(entry.first);
  throw UsageError(
      fmt::format("there are several boards ({}); name one with --board", fmt::join(names, ", ")));
}

Client Client::require(const Context& context) {
  if (auto client = find(context)) return *client;
  throw Error(
      fmt::format("no daemon is running{}; plug the board in and run 'vgactl doctor', or give --socket",
                  context.board.empty() ? "" : " for a board named " + printable(context.board)));
}

std::string Client::request(std::string_view method, const std::string& target, const std::string& body,
                            const Listener& on_part) try {
  asio::io_context context;
  Socket socket(context);
  if (boost::system::error_code error; socket.connect(socket_.string(), error)) {
    throw Error(fmt::format("cannot reach the daemon at {}: {}; {}", socket_.string(), error.message(),
                            error == asio::error::access_denied
                                ? "run 'sudo usermod -aG vgac $USER' and log in again"
                                : "start vgacd, or check the path"));
  }
  asio::write(socket,
              asio::buffer(fmt::format(
                  "{} {} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{}",
                  method, target, body.size(), body)));
  boost::beast::flat_buffer input;
  http::response_parser<http::string_body> parser;
  parser.body_limit(on_part ? UINT64_MAX : 256 << 20);
  std::string& answer = parser.get().body();
  while (!parser.is_done()) {
    boost::system::error_code error = asio::error::timed_out;
    http::async_read_some(socket, input, parser,
                          [&](boost::system::error_code result, size_t) { error = result; });
    context.restart();
    context.run_for(patience_);
    if (error) throw boost::system::system_error(error);
    if (on_part && parser.get().result_int() == 200) on_part(std::exchange(answer, {}));
  }
  if (parser.get().result_int() == 200) return answer;
  const auto refusal = nlohmann::json::parse(answer, nullptr, false);
  const std::string message =
      printable(refusal.is_object() ? refusal.value("/result/error_msg"_json_pointer, answer) : answer, 1000);
  if (refusal.is_object() && refusal.value("/result/error"_json_pointer, "") == "ValidatorError")
    throw UsageError(message);
  if (parser.get().result() == http::status::gateway_timeout) throw TimedOut(message);
  throw Error(message);
} catch (const boost::system::system_error& failure) {
  throw Error(fmt::format("the daemon at {} did not answer ({}); see \"journalctl -u 'vgacd@*'\"",
                          socket_.string(), failure.code().message()));
}

nlohmann::json Client::call(std::string_view method, const std::string& target) {
  auto answer = nlohmann::json::parse(request(method, target));
  return answer.contains("result") ? answer["result"] : answer;
}

std::string escaped(std::string_view text) {
  std::string safe;
  for (const unsigned char letter : text)
    safe += std::isalnum(letter) != 0 ? std::string(1, static_cast<char>(letter))
                                      : fmt::format("%{:02X}", letter);
  return safe;
}

}  // namespace vgac::cli

#include "daemon/server/request_reader.hpp"

#include <fmt/core.h>

#include <boost/beast/http/read.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "daemon/server/server.hpp"
#include "libvgac/base/text.hpp"
#include "libvgac/board/firmware.hpp"

namespace vgac::service {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;

constexpr size_t kLargestHeader = 8192;
constexpr size_t kLargestPiece = 256 << 10;

bool is_an_upload(const RequestReader::Message& message) {
  const std::string target(message.target());
  return message.method() == http::verb::post && target.substr(0, target.find('?')) == kUploadPath;
}

}  // namespace

void RequestReader::read(Done done) {
  parser_.emplace();
  parser_->header_limit(kLargestHeader);
  // The limit depends on what the header asks for.
  parser_->body_limit(UINT64_MAX);
  http::async_read_header(
      transport_, input_, *parser_, [this, done = std::move(done)](error_code error, size_t) {
        error || parser_->is_done() || is_an_upload(parser_->get()) ? done(error) : read_body(done);
      });
}

void RequestReader::read_body(const Done& done) {
  const uint64_t limit = local_ ? FirmwareImage::kLargestFile : Server::kLargestRemoteBody;
  if (parser_->content_length().value_or(0) > limit) return done(http::error::body_limit);
  parser_->body_limit(limit);
  http::async_read(transport_, input_, *parser_, [done](error_code error, size_t) { done(error); });
}

std::optional<Response> RequestReader::answer_to(error_code failure) {
  if (failure == http::error::header_limit || failure == http::error::body_limit)
    return error_response(
        failure == http::error::body_limit ? 413 : 431, "TooLargeError",
        fmt::format("the request is too large; keep its header under {} bytes, and its body under {}",
                    kLargestHeader, Server::kLargestRemoteBody));
  if (failure != http::error::end_of_stream &&
      failure.category() == error_code(http::error::bad_method).category())
    return error_response(400, "BadRequestError", "the request is not valid HTTP: " + failure.message());
  return std::nullopt;
}

RequestReader::Arrival RequestReader::take() {
  const auto length = parser_->content_length();
  Message message = parser_->release();
  Request request{
      .method = std::string(message.method_string()), .body = std::move(message.body()), .local = local_};
  for (const auto& field : message) {
    // Joined, a repeated Host or Origin matches nothing that is allowed.
    std::string& value = request.headers[lower_case(std::string(field.name_string()))];
    value += (value.empty() ? "" : ", ") + std::string(field.value());
  }
  const bool is_upload = is_an_upload(message);
  if (is_upload) {
    if (length) request.unread_body = *length;
    unread_body_ = length.value_or(UINT64_MAX);
    awaits_go_ahead_ = lower_case(request.header("expect").value_or("")) == "100-continue";
  }
  const bool is_upgrade = boost::beast::websocket::is_upgrade(message);
  return {std::move(request), std::move(message), is_upload, is_upgrade};
}

void RequestReader::read_piece(std::function<void(error_code, std::string_view)> done) {
  piece_.resize(std::min<uint64_t>(kLargestPiece, unread_body_));
  const auto on_read = [this, done = std::move(done)](error_code error, size_t count) {
    unread_body_ -= count;
    done(error, {piece_.data(), count});
  };
  if (input_.size() == 0) return transport_.async_read_some(asio::buffer(piece_), on_read);
  const size_t count = asio::buffer_copy(asio::buffer(piece_), input_.data());
  input_.consume(count);
  on_read({}, count);
}

void RequestReader::discard_input(const std::function<void()>& on_end) {
  piece_.resize(kLargestHeader);
  transport_.socket().async_read_some(asio::buffer(piece_), [this, on_end](error_code error, size_t) {
    error ? on_end() : discard_input(on_end);
  });
}

void RequestReader::read_ahead(Done done) {
  transport_.async_read_some(input_.prepare(512),
                             [this, done = std::move(done)](error_code error, size_t count) {
                               input_.commit(count);
                               done(error);
                             });
}

bool RequestReader::can_read_ahead() const { return input_.size() < kLargestHeader; }

}  // namespace vgac::service

#include "daemon/server/response_writer.hpp"

#include <boost/asio/write.hpp>
#include <boost/beast/http/write.hpp>
#include <sstream>

#include "libvgac/base/text.hpp"

namespace vgac::service {

namespace asio = boost::asio;
namespace http = boost::beast::http;

std::string head_of(const Response& response, std::optional<size_t> length, bool keep_alive,
                    const std::string& embedder) {
  http::response_header<> head;
  head.result(response.status);
  head.set(http::field::content_type, response.content_type);
  head.set(http::field::connection, keep_alive ? "keep-alive" : "close");
  if (length && head.result() != http::status::no_content)
    head.set(http::field::content_length, std::to_string(*length));
  for (const auto& [name, value] : response.headers) head.insert(name, printable(value, 1000));
  // Otherwise nginx holds back the end of each part until the next one comes.
  if (!length) head.set("X-Accel-Buffering", "no");
  if (!embedder.empty()) head.set(http::field::access_control_allow_origin, embedder);
  head.set(http::field::cache_control, "no-store");
  head.set(http::field::x_frame_options, "DENY");
  head.set("X-Content-Type-Options", "nosniff");
  head.set("Cross-Origin-Resource-Policy", embedder.empty() ? "same-origin" : "cross-origin");
  return (std::ostringstream() << head).str();
}

void ResponseWriter::write(std::string head, Bytes body, Done done) {
  is_writing_ = true;
  head_ = std::move(head);
  body_ = std::move(body);
  asio::async_write(transport_, std::array<asio::const_buffer, 2>{asio::buffer(head_), asio::buffer(*body_)},
                    [this, done = std::move(done)](boost::system::error_code error, size_t) {
                      is_writing_ = false;
                      body_.reset();
                      done(error);
                    });
}

void ResponseWriter::end(Done done) {
  is_writing_ = true;
  transport_.end_output(std::move(done));
}

bool ResponseWriter::append(const std::string& part) {
  constexpr size_t kFarBehind = 1 << 20;
  backlog_ += part;
  return backlog_.size() <= kFarBehind;
}

Bytes ResponseWriter::take_next_part() {
  if (!backlog_.empty()) offered_ = shared(std::exchange(backlog_, {}));
  return std::exchange(offered_, nullptr);
}

}  // namespace vgac::service

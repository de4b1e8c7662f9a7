#include "net/transport.hpp"

#include <fmt/core.h>

#include <boost/asio/ip/address.hpp>
#include <boost/asio/ssl/stream.hpp>

#include "libvgac/base/error.hpp"
#include "libvgac/base/file.hpp"

namespace vgac::net {
namespace {

namespace asio = boost::asio;
namespace ssl = asio::ssl;
using boost::system::error_code;

Tls new_context(ssl::context::method method) {
  auto tls = std::make_shared<ssl::context>(method);
  SSL_CTX_set_min_proto_version(tls->native_handle(), TLS1_2_VERSION);
  return tls;
}

}  // namespace

Tls server_tls(const std::filesystem::path& certificate, const std::filesystem::path& key) {
  Tls tls = new_context(ssl::context::tls_server);
  // A service has nobody to ask for a password.
  tls->set_password_callback([](size_t, ssl::context::password_purpose) { return std::string(); });
  error_code error;
  if (tls->use_certificate_chain(asio::buffer(read_file(certificate, kLargestPem)), error))
    throw InputError(fmt::format("{} is no usable certificate ({}); give one in PEM form",
                                 certificate.string(), error.message()));
  if (tls->use_private_key(asio::buffer(read_file(key, kLargestPem)), ssl::context::pem, error) ||
      SSL_CTX_check_private_key(tls->native_handle()) != 1)
    throw InputError(fmt::format("{} is not the key of {}; give that key in PEM form, without a password",
                                 key.string(), certificate.string()));
  return tls;
}

Tls client_tls(const std::filesystem::path& authorities) {
  Tls tls = new_context(ssl::context::tls_client);
  tls->set_verify_mode(ssl::verify_peer);
  // Otherwise OpenSSL would trust only a certificate that has signed itself.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(tls->native_handle()), X509_V_FLAG_PARTIAL_CHAIN);
  if (error_code error; authorities.empty()) {
    tls->set_default_verify_paths();
  } else if (tls->add_certificate_authority(asio::buffer(read_file(authorities, kLargestPem)), error)) {
    throw InputError(fmt::format("{} holds no certificate; give one in PEM form", authorities.string()));
  }
  return tls;
}

struct Transport::Secured {
  ssl::stream<Socket&> stream;
};

Transport::Transport(Socket socket, const Tls& tls)
    : socket_(std::move(socket)), secured_(tls ? new Secured{{socket_, *tls}} : nullptr) {}

Transport::~Transport() = default;

void Transport::greet_client(const Done& done) {
  if (!secured_) return done({});
  socket_.async_receive(
      asio::buffer(&first_byte_, 1), Socket::message_peek, [this, done](error_code error, size_t) {
        client_lacks_tls_ = first_byte_ != SSL3_RT_HANDSHAKE;
        if (client_lacks_tls_) secured_.reset();
        error || client_lacks_tls_ ? done(error)
                                   : secured_->stream.async_handshake(ssl::stream_base::server, done);
      });
}

void Transport::greet_server(const std::string& host, const Done& done) {
  if (!secured_) {
    done({});
    return;
  }
  SSL* connection = secured_->stream.native_handle();
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(connection), host.c_str()) != 1) {
    SSL_set1_host(connection, host.c_str());
    SSL_set_tlsext_host_name(connection, host.c_str());
  }
  secured_->stream.async_handshake(ssl::stream_base::client, done);
}

void Transport::end_output(const Done& done) {
  if (!secured_) {
    error_code error;
    socket_.shutdown(Socket::shutdown_send, error);
    done(error);
    return;
  }
  // Otherwise OpenSSL would wait for the other side to say the same.
  SSL_set_shutdown(secured_->stream.native_handle(), SSL_RECEIVED_SHUTDOWN);
  secured_->stream.async_shutdown(done);
}

void Transport::read_some(asio::mutable_buffer buffer, const Moved& done) {
  if (!secured_) {
    socket_.async_read_some(buffer, done);
    return;
  }
  // Most clients just close their socket. HTTP's own lengths show whether anything is missing.
  secured_->stream.async_read_some(buffer, Moved([done](error_code error, size_t count) {
                                     done(error == ssl::error::stream_truncated ? asio::error::eof : error,
                                          count);
                                   }));
}

void Transport::write_some(asio::const_buffer buffer, const Moved& done) {
  secured_ ? secured_->stream.async_write_some(buffer, done) : socket_.async_write_some(buffer, done);
}

}  // namespace vgac::net

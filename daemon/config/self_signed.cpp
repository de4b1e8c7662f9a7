#include "daemon/config/self_signed.hpp"

#include <fmt/format.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <memory>
#include <span>

#include "libvgac/base/error.hpp"
#include "net/host_names.hpp"
#include "net/secrets.hpp"

namespace vgac::service {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

void require(bool has_worked) {
  if (!has_worked) throw Error("OpenSSL cannot make a certificate; give your own with tls-cert and tls-key");
}

Owned<X509> parsed(const std::string& pem) {
  const Owned<BIO> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree);
  return {PEM_read_bio_X509(source.get(), nullptr, nullptr, nullptr), X509_free};
}

template <typename Write>
std::string written_by(Write write) {
  const Owned<BIO> sink(BIO_new(BIO_s_mem()), BIO_vfree);
  require(sink && write(sink.get()) == 1);
  char* bytes = nullptr;
  const long size = BIO_get_mem_data(sink.get(), &bytes);
  return {bytes, static_cast<size_t>(size)};
}

void add_extension(X509* certificate, int kind, const std::string& value) {
  X509V3_CTX context{};
  X509V3_set_ctx(&context, certificate, certificate, nullptr, nullptr, 0);
  const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, &context, kind, value.c_str()),
                                        X509_EXTENSION_free);
  require(extension && X509_add_ext(certificate, extension.get(), -1) == 1);
}

}  // namespace

CertificatePair make_self_signed(const std::vector<std::string>& names) {
  const Owned<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const Owned<X509> owned(X509_new(), X509_free);
  X509* certificate = owned.get();
  require(key && owned && X509_set_version(certificate, X509_VERSION_3) == 1);
  // Firefox refuses two certificates that have one issuer and one serial number, so each is its own issuer.
  const std::string subject = "vgaC " + net::new_secret();
  X509_NAME* name = X509_get_subject_name(certificate);
  require(X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC,
                                     reinterpret_cast<const unsigned char*>(subject.c_str()), -1, -1,
                                     0) == 1 &&
          X509_set_issuer_name(certificate, name) == 1 &&
          ASN1_INTEGER_set(X509_get_serialNumber(certificate), 1) == 1 &&
          X509_set_pubkey(certificate, key.get()) == 1);
  // A host without a battery does not know the date at its start, and an expiry would only lock its owner
  // out. This last second is X.509's way to say that there is none.
  require(ASN1_TIME_set_string_X509(X509_getm_notBefore(certificate), "20200101000000Z") == 1 &&
          ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate), "99991231235959Z") == 1);
  std::vector<std::string> listed;
  listed.reserve(names.size());
  for (const std::string& one : names) listed.push_back((net::is_address(one) ? "IP:" : "DNS:") + one);
  add_extension(certificate, NID_subject_alt_name, fmt::format("{}", fmt::join(listed, ",")));
  // Whoever trusts it then trusts this server, and no other that its key might vouch for.
  add_extension(certificate, NID_basic_constraints, "critical,CA:FALSE");
  add_extension(certificate, NID_ext_key_usage, "serverAuth");
  add_extension(certificate, NID_subject_key_identifier, "hash");
  require(X509_sign(certificate, key.get(), EVP_sha256()) > 0);
  return {written_by([&](BIO* sink) { return PEM_write_bio_X509(sink, certificate); }),
          written_by([&](BIO* sink) {
            return PEM_write_bio_PrivateKey(sink, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          })};
}

bool is_certificate_for(const std::string& certificate, const std::string& name) {
  const Owned<X509> read = parsed(certificate);
  return read &&
         (net::is_address(name) ? X509_check_ip_asc(read.get(), name.c_str(), 0)
                                : X509_check_host(read.get(), name.data(), name.size(), 0, nullptr)) == 1;
}

std::string fingerprint_of(const std::string& certificate) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> sum{};
  unsigned size = 0;
  const Owned<X509> read = parsed(certificate);
  require(read && X509_digest(read.get(), EVP_sha256(), sum.data(), &size) == 1);
  return fmt::format("{:02X}", fmt::join(std::span(sum).first(size), ":"));
}

}  // namespace vgac::service

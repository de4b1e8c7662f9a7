// The simulated board as QEMU meets it, over usbredir.
#include "sim/redirector.hpp"

#include <gmock/gmock.h>
#include <sys/socket.h>
#include <usbredirparser.h>

#include <random>

#include "tests/support/screens.hpp"

namespace vgac::test {
namespace {

/// QEMU's end, which asks for the registers again and again. It is also the clock of a process that keeps
/// losing the processor: each look at the time lets some pass, and gives QEMU a turn.
class Guest final : public Clock {
 public:
  static constexpr size_t kReplies = 80;

  Guest(Descriptor socket, unsigned seed) : socket_(std::move(socket)), random_(seed) {
    parser_->priv = this;
    parser_->log_func = [](void*, int, const char*) {};
    parser_->read_func = [](void* guest, uint8_t* data, int count) {
      return std::max(0, static_cast<int>(recv(self(guest).socket_.get(), data, count, MSG_DONTWAIT)));
    };
    parser_->write_func = [](void* guest, uint8_t* data, int count) {
      return static_cast<int>(send(self(guest).socket_.get(), data, count, MSG_NOSIGNAL));
    };
    parser_->interface_info_func = [](void*, usb_redir_interface_info_header*) {};
    parser_->ep_info_func = [](void*, usb_redir_ep_info_header*) {};
    parser_->device_connect_func = [](void* guest, usb_redir_device_connect_header*) { self(guest).ask(); };
    parser_->bulk_packet_func = [](void* guest, uint64_t id, usb_redir_bulk_packet_header* header,
                                   uint8_t* data, int /*length*/) {
      usbredirparser_free_packet_data(self(guest).parser_.get(), data);
      if (header->endpoint != sim::UsbDevice::kIn) return;
      self(guest).replies.push_back(id);
      if (self(guest).replies.size() % 2 == 0) self(guest).ask();
    };
    usbredirparser_init(parser_.get(), "guest", nullptr, 0, 0);
  }

  [[nodiscard]] Instant now() const override {
    usbredirparser_do_read(parser_.get());
    usbredirparser_do_write(parser_.get());
    if (replies.size() >= kReplies || time_ > Instant(10s)) shutdown(socket_.get(), SHUT_RDWR);
    return time_ += random_() % 8 == 0 ? 3ms : 10us;
  }
  void sleep_until(Instant time) override { time_ = std::max(time_, time); }

  std::vector<uint64_t> replies;

 private:
  static Guest& self(void* guest) { return *static_cast<Guest*>(guest); }

  void ask() {
    std::array<uint8_t, 31> get_info = {'U', 'S', 'B', 'C', 1, 0, 0, 0, 32, 0, 0, 0, 0x80, 0, 10, 0xc0};
    get_info[15 + 8] = 32;
    usb_redir_bulk_packet_header command{.endpoint = sim::UsbDevice::kOut, .length = 31};
    usbredirparser_send_bulk_packet(parser_.get(), ++last_id_, &command, get_info.data(), command.length);
    usb_redir_bulk_packet_header room{.endpoint = sim::UsbDevice::kIn, .length = 64};
    for (int reply = 0; reply < 2; ++reply)
      usbredirparser_send_bulk_packet(parser_.get(), ++last_id_, &room, nullptr, 0);
  }

  Descriptor socket_;
  std::unique_ptr<usbredirparser, void (*)(usbredirparser*)> parser_{usbredirparser_create(),
                                                                     usbredirparser_destroy};
  mutable std::mt19937 random_;
  mutable Instant time_;
  uint64_t last_id_ = 0;
};

TEST(Redirector, AnswersAnEndpointsTransfersInTheirOrder) {
  std::array<int, 2> ends{};
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
  Guest guest(Descriptor{ends[0]}, 1);
  sim::Simulator simulator(guest, sim::scripted_source({scene(screen("linux-shell"))}));
  sim::Redirector(simulator, guest, Descriptor(ends[1])).run();
  EXPECT_EQ(guest.replies.size(), Guest::kReplies);
  EXPECT_TRUE(std::ranges::is_sorted(guest.replies));
}

}  // namespace
}  // namespace vgac::test

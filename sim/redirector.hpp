#pragma once

#include <list>

#include "libvgac/base/file.hpp"
#include "sim/simulator.hpp"

struct usbredirparser;

namespace vgac::sim {

/// Presents the simulated board to a QEMU guest, as the USB host end of the usbredir protocol.
class Redirector {
 public:
  /// `clock` must be real time.
  Redirector(Simulator& simulator, Clock& clock, Descriptor socket);
  Redirector(const Redirector&) = delete;
  Redirector& operator=(const Redirector&) = delete;
  ~Redirector();

  /// Returns when QEMU hangs up.
  void run();

 private:
  struct Callbacks;
  struct Transfer {
    uint64_t packet_id;
    uint8_t endpoint;
    std::vector<uint8_t> buffer;
    usb::TransferId id{};
  };

  void follow_presence();
  void announce();
  void answer(Transfer& transfer, const usb::Completion& completion);
  void answer_completed();
  /// Empty for a request that the board stalls.
  std::optional<std::vector<uint8_t>> control(uint8_t request_type, uint8_t request, uint16_t value,
                                              uint16_t index);
  [[nodiscard]] std::optional<std::vector<uint8_t>> descriptor(uint8_t type, uint8_t index) const;

  Simulator& simulator_;
  Clock& clock_;
  Descriptor socket_;
  usbredirparser* parser_;
  bool greeted_ = false;
  std::unique_ptr<usb::Port> port_;
  std::list<Transfer> transfers_;
};

}  // namespace vgac::sim

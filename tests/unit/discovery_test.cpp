// Which device is a board, which board it is, and that no disk ever hears a vendor command.
#include <gmock/gmock.h>

#include "host/registry.hpp"
#include "libvgac/base/file.hpp"
#include "libvgac/driver/driver.hpp"
#include "libvgac/usb/discovery.hpp"
#include "libvgac/usb/sysfs.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/scratch.hpp"

namespace vgac::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using usb::DeviceInfo;

DeviceInfo device(const std::string& port, const std::string& product = "vgaC",
                  const std::string& serial = "") {
  return {.port_path = port,
          .vendor_id = 0x1209,
          .product_id = 0xab,
          .product = product,
          .serial = serial,
          .endpoint_in = 0x81,
          .endpoint_out = 1};
}

TEST(Discovery, TakesTheOnlyKnownBoardOrTheNamedDevice) {
  const std::vector devices = {device("1-1", "Stick"), device("1-2.3")};
  EXPECT_EQ(usb::choose_board(devices, std::nullopt).port_path, "1-2.3");
  EXPECT_EQ(usb::choose_board(devices, usb::DeviceSpec(" 1-1 ")).product, "Stick");
  for (const char* spec : {"1209:00AB", "0x1209:0X00ab", "s3"})
    EXPECT_TRUE(usb::DeviceSpec(spec).matches(device("1-1", "", "S3"))) << spec;
  EXPECT_THAT([] { usb::choose_board({device("1-1"), device("1-2")}, std::nullopt); },
              ThrowsMessage<usb::OpenError>(HasSubstr("--device")));
  EXPECT_THROW(usb::choose_board({device("1-1", "Stick")}, std::nullopt), usb::OpenError);
}

TEST(Discovery, ReadsEndpointsAndDisksFromSysfs) {
  const Scratch root;
  Rig rig(scene(Image(640, 480)));
  const auto descriptors = rig.simulator.devices()[0].descriptors;
  root.write("sys/bus/usb/devices/1-4/descriptors", std::string(descriptors.begin(), descriptors.end()));
  root.write("sys/bus/usb/devices/1-4/speed", "12\n");
  root.write("sys/bus/usb/devices/1-4/product", "vgaC\n");
  root.write("sys/bus/usb/devices/1-5/descriptors", "\x12\x01 a keyboard's .....");
  ASSERT_EQ(usb::list_storage_devices(root.path()).size(), 1U);
  EXPECT_EQ(usb::choose_board(usb::list_storage_devices(root.path()), std::nullopt).endpoint_in, 0x82);

  root.write("sys/bus/usb/devices/1-4/host0/block/sdb/size", "2048\n");
  make_folder(root.path() / "sys/class/block");
  std::filesystem::create_directory_symlink(root.path() / "sys/bus/usb/devices/1-4/host0/block/sdb",
                                            root.path() / "sys/class/block/sdb");
  const auto choose = [&] {
    usb::choose_board(usb::list_storage_devices(root.path()), usb::DeviceSpec("1-4"));
  };
  EXPECT_THAT(choose, ThrowsMessage<usb::OpenError>(HasSubstr("reports a capacity")));
  root.write("proc/mounts", "/dev/sdb /mnt vfat rw 0 0\n");
  EXPECT_THAT(choose, ThrowsMessage<usb::OpenError>(HasSubstr("mounted")));
}

TEST(Discovery, ABusThatCannotBeReadIsNotAnEmptyOne) {
  const Scratch root;
  EXPECT_THAT([&] { usb::list_storage_devices(root.path()); },
              ThrowsMessage<usb::OpenError>(HasSubstr("mount sysfs")));
  make_folder(root.path() / "sys/bus/pci");
  EXPECT_TRUE(usb::list_storage_devices(root.path()).empty());
  make_folder(root.path() / "sys/bus/usb/devices/1-4/descriptors");
  EXPECT_THAT([&] { usb::list_storage_devices(root.path()); },
              ThrowsMessage<usb::OpenError>(HasSubstr("cannot tell")));
}

/// A disk. Its READ CAPACITY fails with each of these sense keys in turn, and then
/// passes.
struct Disk final : usb::Bus {
  struct Port final : usb::Port {
    explicit Port(Disk& owner) : disk(owner) {}
    [[nodiscard]] const DeviceInfo& info() const override { return disk.identity; }
    usb::TransferId submit(uint8_t endpoint, std::span<uint8_t> buffer) override {
      if (endpoint == 1) {
        answer(buffer);
        done.emplace_back(usb::Completion{.bytes = buffer.size()});
      } else if (replies.empty()) {
        done.emplace_back();
      } else {
        std::ranges::copy(replies.front(), buffer.begin());
        done.emplace_back(usb::Completion{.bytes = replies.front().size()});
        replies.pop_front();
      }
      return static_cast<usb::TransferId>(done.size() - 1);
    }
    void answer(std::span<const uint8_t> block) {
      disk.opcodes.push_back(block[15]);
      const bool fails = block[15] == 0x25 && !disk.sense_keys.empty();
      replies.emplace_back(block[8]);
      if (block[15] == 0x03) replies.back()[2] = sense_key;
      if (fails) {
        sense_key = disk.sense_keys.back();
        disk.sense_keys.pop_back();
      }
      replies.push_back({'U', 'S', 'B', 'S', block[4], block[5], block[6], block[7], 0, 0, 0, 0,
                         static_cast<uint8_t>(fails)});
    }
    std::optional<usb::Completion> wait(usb::TransferId id, Instant) override {
      return done[static_cast<size_t>(id)];
    }
    // As libusb may: a cancelled transfer comes back as completed.
    usb::Completion cancel(usb::TransferId) override { return {}; }
    usb::Outcome clear_halt(uint8_t) override { return {}; }
    usb::Outcome class_reset() override { return {}; }
    usb::Outcome port_reset() override { return {}; }
    void give_back() override { ++disk.given_back; }

    Disk& disk;
    uint8_t sense_key = 0;
    std::deque<std::vector<uint8_t>> replies;
    std::vector<std::optional<usb::Completion>> done;
  };

  std::vector<DeviceInfo> devices() override { return {identity}; }
  std::unique_ptr<usb::Port> open(const DeviceInfo&) override { return std::make_unique<Port>(*this); }

  DeviceInfo identity = device("1-1");
  std::vector<uint8_t> sense_keys;
  std::vector<uint8_t> opcodes;
  int given_back = 0;
};

TEST(Discovery, ADiskIsHandedBackWithoutHearingAVendorCommand) {
  for (const auto& sense_keys : std::vector<std::vector<uint8_t>>{{}, {6}, std::vector<uint8_t>(20, 2)}) {
    Disk disk;
    disk.sense_keys = sense_keys;
    // Only a device that is never ready is believed if it calls itself vgaC.
    if (sense_keys.size() > 1) disk.identity.product = "Card reader";
    Rig listener(scene(Image(640, 480)));
    Driver(disk, listener.clock,
           {.choose_board = [](const auto& devices) { return devices.at(0); },
            .vouched_for = sense_keys.size() < 2},
           listener)
        .run(Instant(10s));
    EXPECT_THAT(disk.opcodes, testing::Each(testing::AnyOf(0x03, 0x12, 0x25)));
    EXPECT_EQ(disk.given_back, 1);
    EXPECT_THAT(listener.status.detail, HasSubstr(sense_keys.size() > 1 ? "add --force" : "so it is a disk"));
  }
}

std::string name_of(const host::Registry& registry, const DeviceInfo& wanted,
                    const std::vector<DeviceInfo>& present) {
  const host::RegisteredBoard* board = registry.identify(wanted, present);
  return board != nullptr ? board->name : "none";
}

TEST(Registry, FollowsAMovedBoardOnlyIfItIsTheOnlyOne) {
  host::Registry registry;
  registry.enrol(device("1-1"), {device("1-1")}, "nas");
  EXPECT_EQ(name_of(registry, device("1-2"), {device("1-2")}), "nas");
  EXPECT_EQ(name_of(registry, device("1-2"), {device("1-1"), device("1-2")}), "none");
  EXPECT_EQ(registry.enrol(device("1-2"), {device("1-1"), device("1-2")}).camera, 2);
  EXPECT_EQ(name_of(registry, device("1-2"), {device("1-2")}), "board2");
  EXPECT_EQ(name_of(registry, device("1-3"), {device("1-3")}), "none");
  EXPECT_THAT([&] { (void)registry.locate("nas", {device("1-2")}); },
              ThrowsMessage<usb::OpenError>(HasSubstr("port 1-1")));
}

TEST(Registry, AUniqueSerialNumberWinsOverThePortAndASharedOneDoesNot) {
  for (const char* second_serial : {"B", "A"}) {
    host::Registry registry;
    const std::vector before = {device("1-1", "vgaC", "A"), device("1-2", "vgaC", second_serial)};
    for (const DeviceInfo& board : before) registry.enrol(board, before);
    const std::vector swapped = {device("1-2", "vgaC", "A"), device("1-1", "vgaC", second_serial)};
    EXPECT_EQ(name_of(registry, swapped[0], swapped), second_serial[0] == 'B' ? "board1" : "board2");
  }
}

TEST(Registry, KeepsFormatOneAndRefusesWhatItCannotTrust) {
  const Scratch folder;
  const auto path = folder.write("boards.json", R"({"format": 1, "boards": [
      {"name": "nas", "camera": 2, "port": "1-2.3", "serial": "", "vendor_id": 4617, "product_id": 171}]})");
  host::Registry registry = host::Registry::load(path);
  registry.save(path);
  EXPECT_THAT(host::Registry::load(path).boards(),
              testing::ElementsAre(host::RegisteredBoard{"nas", 2, "1-2.3", "", 0x1209, 0xab}));
  EXPECT_THROW(registry.enrol(device("1-1"), {device("1-1"), device("1-2.3")}, "nas"), InputError);
  EXPECT_THROW(registry.enrol(device("1-1"), {}, "../etc"), InputError);
  EXPECT_THROW(host::Registry::load(folder.write("cut.json", R"({"format": 1, "boa)")), InputError);
}

}  // namespace
}  // namespace vgac::test

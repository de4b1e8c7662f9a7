// The drive and its folder of images, with a port that only remembers.
#include "daemon/drive/drive.hpp"

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <functional>
#include <map>

#include "tests/support/scratch.hpp"

namespace vgac::test {
namespace {

using namespace service;
namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr uint64_t kCdBlock = 2048;

std::string head_with(bool is_iso, bool has_partitions) {
  std::string head(kImageHead, '\0');
  if (is_iso) head.replace(16 * kCdBlock + 1, 5, "CD001");
  if (has_partitions) head.replace(510, 2, "\x55\xaa");
  return head;
}

std::string sum_of(std::string_view bytes) {
  host::Sha256 sum;
  sum.add(bytes);
  return sum.finish();
}

auto refuses_with(const char* words) { return ThrowsMessage<Error>(HasSubstr(words)); }

TEST(Medium, IsPickedFromTheImageAndNeverCutsItShort) {
  const std::string iso = head_with(true, false);
  const std::string hybrid = head_with(true, true);
  constexpr uint64_t kLargestCd = 1'151'999 * kCdBlock;
  EXPECT_EQ(medium_for(iso, 300 * kCdBlock), Medium::kCd);
  EXPECT_EQ(medium_for(hybrid, kLargestCd), Medium::kCd);
  EXPECT_EQ(medium_for(hybrid, kLargestCd + kCdBlock), Medium::kDisk);
  EXPECT_EQ(medium_for(hybrid, 1 << 20, Medium::kDisk), Medium::kDisk);
  EXPECT_EQ(medium_for(head_with(false, true), 1 << 20), Medium::kDisk);
  EXPECT_THAT([&] { medium_for(iso, kLargestCd + kCdBlock); }, refuses_with("cut short"));
  EXPECT_THAT([&] { medium_for(hybrid, kLargestCd + kCdBlock, Medium::kCd); },
              refuses_with("insert it as a disk"));
  EXPECT_THAT([&] { medium_for(iso, 299 * kCdBlock); }, refuses_with("too small"));
  EXPECT_THAT([&] { medium_for(iso, 400 * kCdBlock + 512); }, refuses_with("cut off"));
  EXPECT_THAT([&] { medium_for("", 513); }, refuses_with("cut off"));
  EXPECT_THAT([&] { medium_for("\x1f\x8b\x08", 512); }, refuses_with("unpack it"));
}

TEST(Medium, IsNoneForAnIsoThatEndsEarlyOrAVirtualMachinesDisk) {
  std::string iso = head_with(true, false);
  iso[16 * kCdBlock] = 1;
  // These make it 512 blocks of 2048 bytes.
  iso[16 * kCdBlock + 81] = 2;
  iso[16 * kCdBlock + 129] = 8;
  EXPECT_EQ(medium_for(iso, 512 * kCdBlock), Medium::kCd);
  EXPECT_EQ(medium_for(iso, 600 * kCdBlock), Medium::kCd);
  for (const uint64_t size : {100 * kCdBlock, 400 * kCdBlock + 1, 511 * kCdBlock})
    EXPECT_THAT([&] { medium_for(iso, size, Medium::kDisk); }, refuses_with("of its 1048576 bytes"));
  EXPECT_THAT([&] { medium_for(std::string(64, '<') + "\x7f\x10\xda\xbe", 512); }, refuses_with("qemu-img"));
}

class Tray final : public DrivePort {
 public:
  std::optional<Inserted> look() override { return inserted_; }
  SideEffects insert(const ImageFolder::OpenImage& image, Medium medium) override {
    inserted_ = {image.path.filename(), medium};
    return {};
  }
  SideEffects eject() override {
    inserted_.reset();
    return {};
  }

 private:
  std::optional<Inserted> inserted_;
};

struct Images : testing::Test {
  void store(const std::string& name, const std::string& content, const std::string& sum = {}) {
    drive.add_to_upload(drive.begin_upload({name, content.size(), sum}), content);
  }
  void replace(const std::string& name, const std::string& content) {
    drive.add_to_upload(drive.begin_upload({.name = name, .size = content.size(), .replaces = true}),
                        content);
  }
  [[nodiscard]] std::vector<std::string> files() const {
    std::vector<std::string> names;
    for (const fs::path& path : fs::directory_iterator(folder)) names.push_back(path.filename());
    return names;
  }

  const Scratch scratch;
  const fs::path folder = scratch.path() / "images";
  const std::string disk = std::string(1024, 'd');
  Drive drive{std::make_unique<Tray>(), "", folder, {.most_bytes = 4096}};
};

TEST_F(Images, TheSumIsTheUsualOne) {
  EXPECT_EQ(sum_of("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST_F(Images, OneAppearsOnlyWhenItIsWholeAndRight) {
  Drive::UploadId id = drive.begin_upload({"a.img", disk.size(), sum_of(disk)});
  EXPECT_FALSE(drive.add_to_upload(id, disk.substr(24)));
  drive.refresh();
  EXPECT_THAT(drive.state().images, testing::IsEmpty());
  EXPECT_THAT([&] { store("b.img", disk); }, refuses_with("a.img is being uploaded"));
  EXPECT_THAT([&] { drive.add_to_upload(id, std::string(24, 'x')); }, refuses_with("SHA-256"));
  EXPECT_THAT(files(), testing::IsEmpty());
  id = drive.begin_upload({"a.img", disk.size()});
  drive.add_to_upload(id, "d");
  drive.abandon_upload(id);
  EXPECT_THAT(files(), testing::IsEmpty());
  store("a.img", disk, sum_of(disk));
  EXPECT_EQ(read_file(folder / "a.img", 4096), disk);
}

TEST_F(Images, OneIsKnownByItsSumUntilItsFileChanges) {
  store("a.img", disk);
  const Drive::Offer offer{"other.img", disk.size(), sum_of(disk)};
  EXPECT_EQ(drive.consider(offer, disk, {}).value_or(StoredImage()).name, "a.img");
  fs::resize_file(folder / "a.img", 512);
  EXPECT_FALSE(drive.consider(offer, disk, {}));
}

TEST_F(Images, ADifferentOneTakesANameOnlyIfToldTo) {
  store("uploaded.img", disk);
  scratch.write("images/copied.img", disk);
  for (const char* name : {"uploaded.img", "copied.img"}) {
    for (const std::string& other : {std::string(512, 'x'), std::string(1024, 'x')}) {
      EXPECT_THAT([&] { store(name, other); }, refuses_with("replace=1"));
      EXPECT_THAT([&] { store(name, other, sum_of(other)); }, refuses_with("replace=1"));
    }
    store(name, disk);
    EXPECT_EQ(read_file(folder / name, 4096), disk);
    replace(name, disk + disk);
    EXPECT_EQ(read_file(folder / name, 4096), disk + disk);
    drive.remove(name);
  }
  const Drive::UploadId id = drive.begin_upload({"late.img", 512});
  scratch.write("images/late.img", disk);
  EXPECT_THAT([&] { drive.add_to_upload(id, std::string(512, 'x')); }, refuses_with("replace=1"));
  EXPECT_THAT(files(), testing::ElementsAre("late.img"));
}

TEST_F(Images, AnUnusableOneReplacesNothing) {
  const auto padded = [](std::string start) { return start.append(1024 - start.size(), ' '); };
  std::string half_a_disk = head_with(false, true).substr(0, 1024);
  // One partition of type 0x83, from block 1 to block 3.
  half_a_disk.replace(446 + 4, 9, std::string("\x83\0\0\0\1\0\0\0\3", 9));
  std::string half_a_gpt = head_with(false, true).substr(0, 1024);
  half_a_gpt.replace(512, 8, "EFI PART")[512 + 32] = 5;
  store("a.img", disk);
  for (const auto& [content, words] :
       std::map<std::string, const char*>{{padded("\n<!doctype html><title>404</title>"), "a web page"},
                                          {padded("<?xml version='1.0'?><Error/>"), "a web page"},
                                          {R"({"error": "not found"})", "no whole block"},
                                          {half_a_disk, "1024 of the 2048 bytes"},
                                          {half_a_gpt, "1024 of the 3072 bytes"}})
    EXPECT_THAT(std::bind_front(&Images::replace, this, "a.img", content), refuses_with(words));
  EXPECT_EQ(read_file(folder / "a.img", 4096), disk);
  replace("a.img", half_a_disk + disk);
  for (const std::string& content : {std::string(1024, '\0'), padded("404 Not Found")})
    EXPECT_THAT(std::bind_front(&Images::replace, this, "a.img", content), refuses_with("zeros or text"));
}

TEST_F(Images, OneThatGainsAHardLinkStaysAndItsOtherNameIsNotWrittenTo) {
  store("a.img", disk);
  fs::create_hard_link(folder / "a.img", scratch.path() / "backup");
  drive.insert("a.img", {});
  EXPECT_THAT(drive.state().images, testing::ElementsAre(testing::Field(&StoredImage::sha256, sum_of(disk))));
  drive.eject();
  replace("a.img", disk + disk);
  EXPECT_EQ(read_file(scratch.path() / "backup", 4096), disk);
}

TEST_F(Images, AnInsertedOneStays) {
  store("a.img", disk);
  store("b.img", disk + disk);
  drive.insert("a.img", {});
  EXPECT_THAT([&] { drive.remove("a.img"); }, refuses_with("eject it first"));
  EXPECT_THAT([&] { replace("a.img", disk); }, refuses_with("eject it first"));
  EXPECT_THAT([&] { drive.insert("b.img", {}); }, refuses_with("eject it first"));
  drive.eject();
  const Drive::UploadId id = drive.begin_upload({.name = "a.img", .size = 512, .replaces = true});
  drive.insert("a.img", {});
  EXPECT_THAT([&] { drive.add_to_upload(id, std::string(512, 'x')); }, refuses_with("eject it first"));
  EXPECT_EQ(read_file(folder / "a.img", 4096), disk);
  drive.remove("b.img");
  EXPECT_THAT(files(), testing::UnorderedElementsAre("a.img", ".a.img.sha256"));
}

TEST_F(Images, TheyKeepToTheirLimitAndLeaveTheDiskItsRoom) {
  store("a.img", std::string(3584, 'a'));
  EXPECT_THAT([&] { store("b.img", disk); }, refuses_with("images-size"));
  replace("a.img", std::string(4096, 'b'));
  Drive crowded(std::make_unique<Tray>(), "", folder,
                {.most_bytes = 1 << 20, .kept_free = uint64_t{1} << 60});
  EXPECT_THAT([&] { crowded.begin_upload({"b.img", 512}); }, refuses_with("the disk is too full"));
}

TEST_F(Images, OnlyAPlainFileOfTheFolderIsInsertedOrRemoved) {
  store("a.img", disk);
  const fs::path outside = scratch.write("outside.img", disk);
  fs::create_symlink(outside, folder / "link");
  fs::create_directory(folder / "folder");
  mkfifo((folder / "pipe").c_str(), 0600);
  for (const std::string& name :
       std::vector<std::string>{"link", "folder", "pipe", "../outside.img", outside, "..", "",
                                ".a.img.sha256", "a.img\n", std::string("a.img\0", 6)}) {
    EXPECT_THROW(drive.insert(name, {}), Error) << name;
    EXPECT_THROW(drive.remove(name), Error) << name;
  }
  EXPECT_THROW(store("../new.img", disk), InputError);
  EXPECT_THAT([&] { store("link", disk); }, refuses_with("a different image"));
  replace("link", std::string(512, 'x'));
  EXPECT_EQ(read_file(outside, 4096), disk);
}

}  // namespace
}  // namespace vgac::test

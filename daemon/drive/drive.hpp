#pragma once

#include <mutex>

#include "daemon/drive/port.hpp"
#include "host/sha256.hpp"

namespace vgac::service {

/// The PC's virtual drive and its images. Any thread may ask for the state. All else waits for the disk, is
/// for one thread, and throws Error.
class Drive {
 public:
  struct Progress {
    std::string name;
    uint64_t size = 0;
    uint64_t written = 0;
  };
  /// PiKVM's clients first choose an image, and then have it inserted.
  struct Choice {
    /// Empty if there is none.
    std::string name;
    std::optional<Medium> wish;
    /// What it would be inserted as.
    Medium medium = Medium::kCd;
  };
  struct State {
    bool is_set_up = false;
    /// Why nothing can be inserted; empty if something can.
    std::string problem;
    std::optional<Inserted> inserted;
    std::vector<StoredImage> images;
    uint64_t most_bytes = 0;
    uint64_t room = 0;
    std::optional<Progress> upload;
    Choice choice;
  };
  /// What a client says of an image before it sends that.
  struct Offer {
    std::string name;
    uint64_t size = 0;
    /// Empty if the client does not know it.
    std::string sha256;
    /// It may take the name of a different image, which is then lost.
    bool replaces = false;
  };
  /// Tells one upload from the next.
  using UploadId = uint64_t;

  /// Without a port there is no drive, and `why_none` says what would give one.
  Drive(std::unique_ptr<DrivePort> port, std::string why_none, std::filesystem::path folder,
        ImageFolder::Limits limits);
  Drive(const Drive&) = delete;
  Drive& operator=(const Drive&) = delete;
  ~Drive() { abandon_upload(last_upload_); }

  [[nodiscard]] State state() const;
  /// The PC can eject an image, and an administrator can add one. So this is to be called now and then.
  void refresh();
  /// The same, but it also lets the port follow up what the PC has done, which may interrupt the keyboard.
  void tidy();

  struct Insertion {
    Inserted inserted;
    SideEffects effects;
  };
  struct Ejection {
    /// Empty if the drive was.
    std::optional<Inserted> ejected;
    SideEffects effects;
  };
  Insertion insert(const std::string& name, std::optional<Medium> wish);
  Ejection eject();
  void remove(const std::string& name);
  /// Throws unless that image could be inserted so.
  void choose(Choice choice);
  Insertion insert_choice();

  /// For an image that begins with `head`. Returns whether it is stored under that name already, and throws
  /// if sending it would be refused.
  bool is_stored(const Offer& offer, std::string_view head);
  /// The same for one that is to be inserted, for which a copy under another name will do.
  /// It returns that copy.
  std::optional<StoredImage> consider(const Offer& offer, std::string_view head, std::optional<Medium> wish);
  UploadId begin_upload(const Offer& offer);
  /// Returns the image once it is whole. After a failure nothing of it is left.
  std::optional<StoredImage> add_to_upload(UploadId id, std::string_view piece);
  void abandon_upload(UploadId id);

 private:
  struct Upload {
    Offer offer;
    Descriptor draft;
    host::Sha256 sum;
    std::string head;
    uint64_t written = 0;
    uint64_t on_disk = 0;
  };

  void require_drive() const;
  std::optional<Inserted> look();
  void require_not_inserted(const std::string& name, const char* done);
  void require_usable(const Offer& offer, std::string_view head) const;
  void require_free_name(const Offer& offer) const;
  void require_acceptable(const Offer& offer);
  void write(Upload& upload, std::string_view piece);
  StoredImage finish(Upload& upload);

  std::unique_ptr<DrivePort> port_;
  std::string why_none_;
  ImageFolder folder_;
  std::optional<Upload> upload_;
  UploadId last_upload_ = 0;
  Choice choice_;
  bool has_tidied_ = false;

  mutable std::mutex mutex_;
  State state_;
};

}  // namespace vgac::service

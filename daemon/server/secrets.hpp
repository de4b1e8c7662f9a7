#pragma once

#include <algorithm>

#include "daemon/server/http.hpp"

namespace vgac::service {

/// Before a secret is handed out: if `most` with that right are out already, the oldest of them goes. So
/// those who only watch cannot push out another's.
template <typename Secrets>
void make_room_among(Secrets& secrets, Right right, long most) {
  constexpr auto kRight = &Secrets::value_type::right;
  if (std::ranges::count(secrets, right, kRight) >= most)
    secrets.erase(std::ranges::find(secrets, right, kRight));
}

}  // namespace vgac::service

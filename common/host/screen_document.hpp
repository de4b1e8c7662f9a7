#pragma once

#include <nlohmann/json_fwd.hpp>

#include "text/reading/approximate.hpp"
#include "text/reading/highlight.hpp"

namespace vgac::host {

/// A screen as the API and 'vgactl text --json' describe it. Places count from the console's first cell.
nlohmann::json screen_document(const text::Screen& screen, const text::Marks& marks,
                               const std::optional<text::Place>& cursor,
                               const text::ApproximateText& approximate);
/// For each row, its runs of cells that have the same colours and sureness.
nlohmann::json cells_document(const text::Screen& screen);

}  // namespace vgac::host

#include "text/naming/common_words.hpp"

#include <ranges>
#include <unordered_set>

namespace vgac::text {

bool is_common_word(std::u32string_view word) {
  constexpr std::u32string_view kWords =
      U"about above access active adapter add address advanced after again all already also and any are "
      U"arrow auto automatic available back bad bank battery bay been before below bios bit block boot "
      U"booting bridge buffer build bus but bytes cable cache call can cancel cannot card change changes "
      U"channel check checking choose clear clock close code command commands complete configuration "
      U"configure connect console continue control controller copyright core could cpu create current "
      U"data date debian default defaults delete detected dev device devices dhcp did directory disable "
      U"disabled discard disk display does done down drive driver edit efi enable enabled end enter "
      U"entry error errors esc etc exit express fail failed failure file files find finished firmware "
      U"first fixed floppy following for found free from full general gnu grub hard hardware has have "
      U"help here highlight home host image info information init initializing insert install "
      U"installation installer intel interface internal into invalid kernel key keyboard keys language "
      U"last legacy level line link linux list load loaded loading local log login low mac machine main "
      U"maintenance management manager map mapping master may media memory menu message missing mode model "
      U"module "
      U"more mount mounted mouse move must name network new next node non none normal not now number off "
      U"okay only open operating option options order other out page panic partition pass password path "
      U"pci please port power present press previous primary process processor product quit raid ram "
      U"reached read ready reboot record remove required rescue reset restart restore return root run "
      U"running safe sata save scan screen second secondary seconds secure security see select selected "
      U"serial server service session set setting settings setup shell should size slave slot socket "
      U"software speed standard start started starting state status stop stopped storage successfully "
      U"such support supported swap system systemd table target temperature test testing than that the "
      U"then there this time timeout total try type uefi unable unit unknown update usb use used user "
      U"using utility value values version video virtual volume wait waiting want warning was welcome "
      U"when which will windows with without would write yes you your ";
  static const auto words = [&] {
    std::unordered_set<std::u32string_view> all;
    for (const auto one : std::views::split(kWords, U' ')) all.emplace(one.begin(), one.end());
    return all;
  }();
  return words.contains(word);
}

}  // namespace vgac::text

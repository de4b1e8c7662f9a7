#pragma once

#include <map>

#include "cli/loop/pc.hpp"
#include "sim/virtual_clock.hpp"

namespace vgac::test {

/// It acts on each key some time after that was sent.
struct SlowPc : cli::Pc {
  virtual void act_on(const std::string& key) = 0;
  virtual cli::Look screen() = 0;

  cli::Look look() override {
    for (; !waiting.empty() && waiting.begin()->first <= time.now(); waiting.erase(waiting.begin()))
      act_on(waiting.begin()->second);
    return screen();
  }
  void type(const std::string& text) override {
    for (const char letter : text) press(letter == '\n' ? "enter" : std::string(1, letter), 1);
  }
  void press(const std::string& chord, size_t times) override {
    for (; times > 0; --times, time.sleep_for(20ms)) {
      waiting.emplace(time.now() + lag, chord);
      keys.push_back(chord);
    }
  }
  Clock& clock() override { return time; }

  sim::VirtualClock time;
  Duration lag = 200ms;
  std::multimap<Instant, std::string> waiting;
  std::vector<std::string> keys;
};

}  // namespace vgac::test

#pragma once

#include <array>

#include "libvgac/capture/hot_spots.hpp"

/// The numbers by which the picture can be tuned. Odds and excesses are in nats.
namespace vgac::tuning {

// Levels.

/// The thresholds in which the screen is measured lie about this far apart.
constexpr float kRungSpacing = 15.5;
/// Colours that are closer than this in each channel are one.
constexpr float kOneColour = 8;
/// A sure pixel is this near to its colour, and a known one this near.
constexpr float kNearlyRight = 24;
constexpr float kRoughlyRight = 68;
/// A level right at one of a probe's thresholds reads as either of two, which lie up to this far apart.
constexpr float kOneProbeStep = 56;
/// Half the step between two text levels. A pixel that moves by more is not just measured better.
constexpr int kAnotherColour = 42;
/// Low enough for dim text, and high enough that the edges of bright text do not spread far.
constexpr int kPlainThreshold = 48;
/// The patrol finds a change of this many levels in time.
constexpr int kSmallChange = 30;
/// The levels at which a probe compares its rows. They lie midway between the text levels and their halves.
constexpr std::array<double, 6> kProbeLevels = {21, 64, 106, 149, 191, 234};
/// A source's white and a channel's gain are within this share together, and its offset within so many
/// levels.
constexpr float kErrorOfAGain = 0.08;
constexpr float kErrorOfAnOffset = 5;

// The front end.

/// An ordinary board's noise in levels, and the edge that is assumed until it is measured.
constexpr float kUsualNoise = 3;
constexpr double kUsualEdgeNs = 6;
/// What the fit gives for such an edge, whose ringing steepens it.
constexpr double kUsualFittedEdgeNs = 4.2;
/// The standard deviations of a sample's time, and of a phase that only the survey has measured.
constexpr double kJitterNs = 0.6;
constexpr double kSurveyedPhaseNs = 0.7;
/// On a wrong scale no colour may ever fit, so the scale is scanned after this time at the latest.
constexpr Duration kTimeForColours = 3s;
/// Pixels that were read with a phase this far off may be wrong.
constexpr double kMisleadingPhaseNs = 4;
/// Ringing and echoes add this share of a step for each nanosecond that the edge takes, and last about so
/// long.
constexpr double kRippleOfAnEdgeNs = 0.009;
constexpr double kRippleLastsNs = 22;
/// A sample this far from its pixel's boundaries holds next to nothing of the neighbours.
constexpr double kClearOfAnEdgeNs = 4.8;
/// Noise may cause a conflict in this share of the tiles with edges. Each one more makes the edges count as
/// so much rougher, up to a limit, and the mixes follow in steps.
constexpr double kTilesInConflict = 0.002;
constexpr double kRoughnessOfAConflict = 0.004;
constexpr double kMostRoughness = 3;
constexpr double kStepOfRoughness = 0.12;

// Estimates.

/// The chance of another colour of the palette, up to which a pixel is sure, known, and not shaky.
constexpr float kChanceOfASurePixel = 2e-5;
constexpr float kChanceOfAKnownPixel = 2e-3;
constexpr float kChanceOfAShakyPixel = 0.02;
/// The same for the doubt of a free pixel's level, and the least doubt that a step between two rungs leaves.
constexpr float kDoubtOfASureLevel = 9;
constexpr float kDoubtOfAKnownLevel = 22;
constexpr float kDoubtOfAStep = 5;
constexpr float kDoubtOfAnEndStep = 11;
/// A tile in which more pixels than this are expected to be misshapen cannot be read.
constexpr float kMisshapenPixels = 0.5;
/// How much likelier a kept pixel's old colour is than another.
constexpr float kOddsOfAKeptPixel = 4;
/// In choosing a tile's colours, the rows around it count as this many of its own pixels, and any colour as
/// this many more.
constexpr float kSayOfTheSurroundings = 6;
constexpr float kSayOfAnyColour = 0.02;
/// Black is taken to have this share of a screen on which it has not been seen, and grey and white less.
constexpr float kShareOfUnseenText = 0.02;
/// A neighbour's colour is this much likelier than another, and once more.
constexpr float kPullOfANeighbour = 1.5;
/// A threshold shows a limit if it is clear of the level by this many times the noise.
constexpr float kMarginOfALimit = 2.6;
/// More than one wrong sample gives.
constexpr float kExcessOfAStrayTile = 9;
/// So many traces tell a pixel's colour roughly, and after so many a rival is no longer asked about.
constexpr size_t kTracesOfASketch = 8;
constexpr size_t kMostTraces = 40;
/// With so many steps of gradients, the screen is a picture, and no more colours are looked for.
constexpr int kMostGradedColours = 5;
/// Fewer pixels than this may be an accident.
constexpr int kPixelsOfALetter = 24;
constexpr int kPixelsOfAWord = 4 * kPixelsOfALetter;
/// Up to this share of the pixels that were given a colour may have another.
constexpr float kShareOfStrays = 0.06;
/// More free pixels than this share of the screen are no accident, but a picture or a part of one.
constexpr float kShareOfAFew = 0.01;
/// A colour whose level is still rough after so many captures has too few flat pixels.
constexpr int kMostGauges = 12;
constexpr int kFewestFlatPixels = 3;
/// Stale rows that are estimated with each strip, besides its own.
constexpr int kRowsToCatchUp = 48;

// Changes.

/// What noise gives one row of a tile at most, nearly always.
constexpr float kExcessOfATile = 1.5;
/// The odds that a change needs: anywhere, where one is expected, and in a redraw.
constexpr float kOddsOfAChange = 22;
constexpr float kOddsOfAnExpectedChange = 8;
constexpr float kOddsInARedraw = 3;
/// For this long after a new screen or a wrong pixel, the patrol fits the start of each row, and then of one
/// in so many.
constexpr Duration kTimeOfThoroughness = 15s;
constexpr unsigned kRowsToAFit = 7;
/// A row with this excess against another is not that row, moved.
constexpr float kExcessOfAnotherRow = 16;
/// A suspect pixel that agrees in another view says next to nothing, but is forgotten in the end.
constexpr float kAcquittalInAnotherView = 0.05;
/// Changes that are found this close together are parts of one.
constexpr Duration kOneEvent = 70ms;
/// Changes closer together than this come from something that blinks or moves.
constexpr Duration kQuickSuccession = 600ms;
/// A blinking that only the patrol sees is mostly found again within this time, and always within that.
constexpr Duration kSlowSuccession = 3s;
constexpr Duration kLongestPauseInABlinking = 12s;
/// Typing changes a tile a few times in succession, but only something that blinks goes on and on.
constexpr int kChangesOfABlink = 5;
/// A tile that has changed at so many more looks than it has not is taken to flicker.
constexpr int kMostUnrest = 6;
/// A blinking cursor keeps up to this many tiles open for ever, and must not hold up the rest.
constexpr int kTilesOfACursor = 8 * kTextRows;
/// What one view sees of a change is seldom all of it, so this many pixels and rows around it are measured
/// too.
constexpr int kSurroundings = 8;
/// More rows than a typed character or an Enter changes.
constexpr int kTallRows = kTextRows + kTextRows / 4;
/// Changes in so many lines of text at once are more than typing or a highlight makes.
constexpr int kLinesOfARedraw = 4;
/// A change of more tiles than this is wider than a word.
constexpr int kTilesOfAWord = 2;
/// A row with fewer edges would match in too many places to tell of a scroll.
constexpr int kTellingEdges = 6;
/// So many such rows of one strip must have moved alike, and twice as many as have not.
constexpr int kRowsToShowAScroll = 6;
/// A log that scrolls again this soon after a redraw leaves no time for colour.
constexpr Duration kPauseInALog = 120ms;
/// A log that moves further than this during one redraw cannot be followed, and may as well have its colours.
constexpr int kFarthestStepOfALog = 4 * kTextRows;
/// For this long after a scroll, the next one is expected.
constexpr Duration kTimeOfALog = 1s;
/// A change of this share of each row, over this many rows without a gap, is a new area of colour. Text has
/// gaps between its lines, and a highlight that moves changes two lines.
constexpr double kAreaShareOfARow = 0.2;
constexpr int kRowsOfAnArea = 44;
/// With this share of all rows new, the screen is another one.
constexpr double kNewScreenShare = 1.0 / 6;
/// New screens that come this close together may be a film.
constexpr Duration kLongestStepOfAFilm = 1500ms;

// The link.

/// The share of a colour's pixels that a rough and a fine limit are expected to mend, and what a free pixel
/// gains for each square level of its doubt.
constexpr float kGainOfARoughLimit = 0.005;
constexpr float kGainOfAFineLimit = 0.0005;
constexpr float kGainOfALevel = 5e-6;
/// The rows of the last change count this many times.
constexpr float kWeightOfAFreshChange = 10;
/// A row takes part in a pass if it yields this share of what the pass does.
constexpr float kLeastShareOfAYield = 0.1;
/// A pass that mends this many pixels for each tile that it captures is one that the user waits for.
constexpr float kUrgentYield = 0.6;
/// So many rows can be captured in one frame, each with a command of its own.
constexpr int kProbes = 7;
/// Rows that fit no colour are probed at most this often, since a photograph has them all over.
constexpr Duration kPauseOfProbes = 400ms;
/// The gauge follows the edges and drift in so many rows and tiles, with so many samples of each line, this
/// often.
constexpr int kRowsOfAGauge = 64;
constexpr int kTilesOfAGauge = 3;
constexpr int kEdgesOfALine = 10;
constexpr Duration kRoutineGauges = 2s;
/// A view will do for a patrol if it separates two colours by this share of what the best one does. It shows
/// their shapes at all from this much on.
constexpr float kGoodEnoughSeparation = 0.6;
constexpr float kLeastSeparation = 0.15;
/// The views that show text have a pass in each round of the patrol, and the others one in so many.
constexpr int kRoundsForATextLevel = 3;
constexpr int kRoundsForASmallChange = 30;
/// While rows are vague, measuring gets this many times the patrol's share of the link, and else twice as
/// much.
constexpr int kWeightOfVagueRows = 3;
/// Time in which the link idles counts this many times over, so that work of one kind comes in batches.
constexpr int kIdlePenalty = 4;
/// A command and its wait for the beam cost as much as this many bytes, so shorter gaps are captured too.
constexpr int kBytesWorthACommand = 2000;
/// However the screen moves, colour gets a third of the link once it has waited this long, unless a log is
/// running.
constexpr Duration kColourDeadline = 700ms;
/// After a watch, the next one waits for this many times its cost: while the change is fresh, when it is old
/// or much other work is waiting, and when both are so.
constexpr std::array<int, 3> kWatchPauses = {2, 5, 16};

}  // namespace vgac::tuning

// What nearly all unit tests include, so that it is compiled only once.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <random>

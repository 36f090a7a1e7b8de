// The seeded chances of a simulation.
#pragma once

#include <cstdint>

namespace hw266 {

struct Random {  // SplitMix64
    uint64_t state;
    uint64_t next() {
        uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    }
};

// When one side of a channel is willing, under --stall. The odds change from phase to phase, so that queues both
// fill up and run dry.
class Pace {
    unsigned sixteenths = 16;
    unsigned cycles_left = 0;
    bool after_valid = false;

  public:
    bool willing(Random& random, bool offered, bool may_wait_for_valid) {
        // A sink may wait for valid before it raises ready. A design that waits for ready first hangs here.
        if (after_valid && !offered) return false;
        if (cycles_left-- == 0) {
            static constexpr unsigned kOdds[] = {16, 16, 14, 12, 8, 8, 2, 0};
            const uint64_t bits = random.next();
            sixteenths = kOdds[bits & 7];
            cycles_left = bits >> 8 & 63;
            after_valid = may_wait_for_valid && (bits >> 16 & 7) == 0;
        }
        return (random.next() & 15) < sixteenths;
    }
};

}  // namespace hw266

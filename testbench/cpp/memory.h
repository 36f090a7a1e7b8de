// An AXI4 subordinate that answers a design's reads from the buffers of its jobs, and checks each of them.
#pragma once

#include <array>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "dut.h"
#include "random.h"

namespace hw266 {

// As in vectors/src/memory.rs. Times are in 256ths of a cycle.
struct MemoryTiming {
    uint64_t latency, outstanding, burst_bytes, burst_time;
};

// What a job has for the memory: the numbers of its buffers, lines and needed areas, and then those beats.
struct MemoryBeats {
    const uint32_t* words;

    bool clears() const;
};

class Memory {
  public:
    // `end` is the verdict's word for a fault.
    struct Fault {
        const char* end;
        std::string message;
    };

    Memory(const AxiPorts& ports, const MemoryTiming& timing, bool stall, Random& noise)
        : ports(ports), timing(timing), stall(stall), noise(noise) {}

    void load(MemoryBeats beats);
    // Sets the design's inputs for a cycle, and takes its outputs once they have settled.
    void drive(uint64_t cycle);
    Fault sample(uint64_t cycle);
    bool is_idle() const { return reads.empty() && !was_waiting; }
    uint64_t bytes_read() const { return bytes; }
    // Why the design may hold old data for a job. Empty if it has read each line since that last changed.
    std::string stale_line(MemoryBeats beats) const;

  private:
    using Line = std::array<uint32_t, 16>;

    struct Buffer {
        uint32_t address;
        std::vector<Line> lines;
    };

    struct Request {
        uint32_t address, id, len, size, burst;

        uint32_t address_of(uint32_t beat) const;
        const char* broken_rule() const;
        std::string describe() const;
    };

    struct Read {
        Request request;
        uint32_t beat;
        uint64_t start, duration;
    };

    // What a line held when the design last read a part of it.
    struct Seen {
        uint64_t hash, cycle;
    };

    const Line* line_at(uint32_t address) const;
    std::string out_of_bounds(const Request& request, uint32_t address) const;
    Fault accept(const Request& request, uint64_t cycle);
    void offer(uint64_t cycle);

    AxiPorts ports;
    MemoryTiming timing;
    bool stall;
    Random& noise;
    Pace address_pace, data_pace;
    std::vector<Buffer> buffers;
    std::unordered_map<uint32_t, Seen> seen;
    // In flight, the oldest first.
    std::deque<Read> reads;
    size_t offered = 0;
    bool is_offering = false, was_waiting = false;
    Request waiting_request = {};
    uint64_t dram_free = 0, bytes = 0;
};

}  // namespace hw266

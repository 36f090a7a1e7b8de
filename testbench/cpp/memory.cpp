#include "memory.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>

namespace hw266 {
namespace {

constexpr uint32_t kLineBytes = 64, kBusBytes = 16, kPageBytes = 4096;
constexpr uint64_t kCycle = 256;
enum : uint32_t { kFixed, kIncr, kWrap };

// The beats of vectors/src/memory.rs.
enum { kBuffers, kImage, kNeeded, kCounts };

struct BufferBeat {
    uint32_t address, lines : 26, clears : 1;
};

struct NeededBeat {
    uint32_t address, stride : 16, columns : 8, rows : 8;
};

template <typename Beat>
Beat beat_at(const uint32_t* beats, size_t index) {
    Beat beat;
    memcpy(&beat, beats + index * sizeof beat / sizeof *beats, sizeof beat);
    return beat;
}

const uint32_t* image_of(MemoryBeats beats) { return beats.words + kCounts + 2 * size_t{beats.words[kBuffers]}; }

template <typename... Values>
std::string text(const char* format, Values... values) {
    char line[256];
    snprintf(line, sizeof line, format, values...);
    return line;
}

template <typename Words>
uint64_t hash_of(const Words& words) {
    uint64_t hash = 0;
    for (uint32_t word : words) hash = ((hash << 7 | hash >> 57) ^ word) * 0x9e3779b97f4a7c15;
    return hash;
}

}  // namespace

bool MemoryBeats::clears() const { return words[kBuffers] && beat_at<BufferBeat>(words + kCounts, 0).clears; }

uint32_t Memory::Request::address_of(uint32_t beat) const {
    const uint32_t aligned = address >> size << size, wrapping = burst == kWrap ? ((len + 1) << size) - 1 : ~0u;
    return burst == kFixed ? aligned : (aligned & ~wrapping) | ((aligned + (beat << size)) & wrapping);
}

const char* Memory::Request::broken_rule() const {
    if (burst > kWrap) return "ARBURST must not be the reserved value 3";
    if (1u << size > kBusBytes) return "ARSIZE must not be wider than the bus";
    if (burst == kFixed && len > 15) return "a FIXED burst has at most 16 beats";
    if (burst == kWrap && len != 1 && len != 3 && len != 7 && len != 15) return "a WRAP burst has 2, 4, 8 or 16 beats";
    if (burst == kWrap && address_of(0) != address) return "a WRAP burst must be aligned to ARSIZE";
    if (address_of(len) / kPageBytes != address / kPageBytes) return "a burst must not cross a 4 KiB boundary";
    return nullptr;
}

std::string Memory::Request::describe() const {
    return text("ARADDR=0x%08x ARLEN=%u ARSIZE=%u ARBURST=%u ARID=%u", address, len, size, burst, id);
}

void Memory::load(MemoryBeats beats) {
    if (beats.clears()) buffers.clear();
    size_t next_line = 0;
    for (uint32_t index = 0; index < beats.words[kBuffers]; index++) {
        const auto beat = beat_at<BufferBeat>(beats.words + kCounts, index);
        Buffer& buffer = buffers.emplace_back(Buffer{beat.address, {}});
        buffer.lines.resize(std::min<size_t>(beat.lines, beats.words[kImage] - next_line));
        for (Line& line : buffer.lines) line = beat_at<Line>(image_of(beats), next_line++);
    }
}

const Memory::Line* Memory::line_at(uint32_t address) const {
    for (const Buffer& buffer : buffers) {
        const uint32_t index = (address - buffer.address) / kLineBytes;
        if (index < buffer.lines.size()) return &buffer.lines[index];
    }
    return nullptr;
}

std::string Memory::out_of_bounds(const Request& request, uint32_t address) const {
    const auto last = [](const Buffer& it) { return static_cast<uint32_t>(it.address + it.lines.size() * kLineBytes - 1); };
    const auto gap = [&](const Buffer& it) { return address < it.address ? it.address - address : address - last(it); };
    const auto is_nearer = [&](const Buffer& a, const Buffer& b) { return gap(a) < gap(b); };
    const auto nearest = std::min_element(buffers.begin(), buffers.end(), is_nearer);
    const std::string fault = text("0x%08x is in no buffer (%s); ", address, request.describe().c_str());
    if (nearest == buffers.end()) return fault + "there is none yet";
    return fault + text("the nearest is 0x%08x to 0x%08x", nearest->address, last(*nearest));
}

std::string Memory::stale_line(MemoryBeats beats) const {
    const uint32_t* areas = image_of(beats) + Line().size() * beats.words[kImage];
    for (uint32_t index = 0; index < beats.words[kNeeded]; index++) {
        const auto area = beat_at<NeededBeat>(areas, index);
        for (uint32_t at = 0; at < uint32_t{area.rows} * area.columns; at++) {
            const uint32_t address = area.address + (at / area.columns * area.stride + at % area.columns) * kLineBytes;
            const auto last_read = seen.find(address / kLineBytes);
            const Line* line = line_at(address);
            if (!line || last_read == seen.end() || last_read->second.hash == hash_of(*line)) continue;
            return text("the job needs the line at 0x%08x, which has changed since the design last read it in cycle %" PRIu64,
                        address, last_read->second.cycle);
        }
    }
    return {};
}

Memory::Fault Memory::accept(const Request& request, uint64_t cycle) {
    uint32_t lowest = ~0u, highest = 0, last_line = ~0u;
    for (uint32_t beat = 0; beat <= request.len; beat++) {
        const uint32_t address = request.address_of(beat);
        lowest = std::min(lowest, address), highest = std::max(highest, address + ((1u << request.size) - 1));
        if (address / kLineBytes == last_line) continue;
        const Line* line = line_at(address);
        if (!line) return {"out_of_bounds", out_of_bounds(request, address)};
        last_line = address / kLineBytes;
        seen[last_line] = {hash_of(*line), cycle};
    }
    const uint64_t bursts = highest / timing.burst_bytes - lowest / timing.burst_bytes + 1;
    // Under --stall any read can overtake another, so none waits for the DRAM.
    const uint64_t bits = stall ? noise.next() : 0, delay = (bits & 3) == 3 ? bits >> 8 & 63 : 0;
    const uint64_t start = std::max((cycle + timing.latency + delay) * kCycle, stall ? 0 : dram_free);
    reads.push_back({request, 0, start, bursts * timing.burst_time});
    dram_free = start + reads.back().duration;
    return {};
}

// Offers a beat of the oldest read, or under --stall of any that is the oldest of its ID.
void Memory::offer(uint64_t cycle) {
    if (reads.empty() || (stall && !data_pace.willing(noise, false, false))) return;
    const uint32_t id = reads[stall ? noise.next() % reads.size() : 0].request.id;
    offered = std::find_if(reads.begin(), reads.end(), [&](const Read& it) { return it.request.id == id; }) - reads.begin();
    const Read& read = reads[offered];
    if ((read.start + read.duration * read.beat / (read.request.len + 1)) / kCycle > cycle) return;

    const uint32_t address = read.request.address_of(read.beat), lane = address % kBusBytes;
    const auto* line = reinterpret_cast<const uint8_t*>(line_at(address));
    memcpy(reinterpret_cast<uint8_t*>(ports.rdata) + lane, line + address % kLineBytes, 1u << read.request.size);
    *ports.rid = id, *ports.rresp = 0, *ports.rlast = read.beat == read.request.len;
    is_offering = true;
}

void Memory::drive(uint64_t cycle) {
    *ports.arready = reads.size() < timing.outstanding && (!stall || address_pace.willing(noise, was_waiting, true));
    if (is_offering) return;
    // What is not valid, or lies outside a narrow beat, is noise.
    const uint64_t bits[] = {noise.next(), noise.next()};
    memcpy(ports.rdata, bits, kBusBytes);
    *ports.rid = bits[0] >> 3, *ports.rresp = bits[0] >> 1 & 3, *ports.rlast = bits[0] & 1;
    offer(cycle);
    *ports.rvalid = is_offering;
}

Memory::Fault Memory::sample(uint64_t cycle) {
    if (is_offering && *ports.rready) {
        is_offering = false;
        bytes += 1u << reads[offered].request.size;
        if (reads[offered].beat++ == reads[offered].request.len) reads.erase(reads.begin() + offered);
    }
    const auto broken = [](const char* rule, const Request& it) { return Fault{"axi", rule + (" (" + it.describe() + ")")}; };
    if (!*ports.arvalid) return was_waiting ? broken("ARVALID must stay high until ARREADY", waiting_request) : Fault{};

    const Request request = {*ports.araddr, *ports.arid, *ports.arlen, *ports.arsize, *ports.arburst};
    if (was_waiting && memcmp(&request, &waiting_request, sizeof request)) {
        return broken("AR must not change until ARREADY", waiting_request);
    }
    if (const char* rule = request.broken_rule()) return broken(rule, request);
    was_waiting = !*ports.arready, waiting_request = request;
    return was_waiting ? Fault{} : accept(request, cycle);
}

}  // namespace hw266

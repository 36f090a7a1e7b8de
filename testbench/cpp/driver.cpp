// The driver and scoreboard of every block. Jobs come in on standard input, and one verdict in JSON goes out on
// standard output; ../src/protocol.rs is the other end. What the design prints goes to standard error.
//
// Arguments: power-up state, seed, stall (0 or 1), watchdog cycles, time limit in seconds (0 for none), waveform file,
// and the four numbers of a MemoryTiming.
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <optional>

#include "dut.h"
#include "memory.h"
#include "random.h"

namespace hw266 {
namespace {

constexpr unsigned kResetCycles = 8;
// Idle cycles after reset and after the last job, in which any output is an extra one.
constexpr unsigned kSettleCycles = 4;
constexpr unsigned kDrainCycles = 1024;
// Jobs in flight. A fixed number keeps memory bounded, and cycle counts independent of how fast jobs arrive.
constexpr uint64_t kWindow = 1024;
// A job can be a whole slice. Beyond so many words, the window has only the two jobs that keep a design busy.
constexpr size_t kWindowWords = size_t{1} << 26, kLeastJobs = 2;
// The beats of one job that may differ before the run ends without waiting for the rest.
constexpr size_t kMostMismatches = 1 << 14;
constexpr size_t kTagWords = 9;
// Processor seconds inside one cycle that count as a loop in zero time.
constexpr int kStuckSeconds = 5;

// The tag, then the number of beats in each channel, then each channel's beats, then any MemoryBeats.
using Job = std::vector<uint32_t>;

struct Channel {
    Ports ports;
    size_t index, words;
    Pace pace;
    uint64_t job = 0;                // that of the next beat
    const uint32_t* next = nullptr;  // the next beat, if a job in the window has one
    uint32_t beat = 0, beats = 0;    // its index, and the count, in that job
    bool offered = false;            // valid without ready in the last cycle
    std::vector<uint32_t> seen, held;
    uint64_t transfers = 0;
};

struct Mismatch {
    size_t channel;
    uint32_t beat;
    uint64_t cycle;
    std::vector<uint32_t> expected, actual;
};

FILE *jobs_in, *verdict_out;
Random noise;
bool stall;
std::vector<Channel> channels;
Job window[kWindow];
uint64_t jobs_loaded, jobs_done;
size_t window_words;
bool input_ended;
uint64_t cycle, last_transfer;
std::optional<Memory> memory;
// The jobs whose buffers are in the memory. No input of a later one is offered.
uint64_t jobs_released;
std::string memory_fault;
// Each picture that has jobs done, and the cycles and the bytes read up to the last transfer of the latest of them.
struct PictureEnd {
    uint64_t picture, cycles, bytes;
};
std::vector<PictureEnd> picture_ends;
// Seconds of processor time: in all, and in this cycle. Seconds of any kind in this cycle.
volatile sig_atomic_t spent_seconds, stuck_seconds, blocked_seconds;
volatile sig_atomic_t waits_for_jobs, stop_is_asked;
int time_limit;
// Those of the first job that differs.
std::vector<Mismatch> mismatches;
uint64_t mismatched_job;

const uint32_t* beats_of(uint64_t job, size_t channel) {
    const uint32_t* counts = window[job % kWindow].data() + kTagWords;
    const uint32_t* beats = counts + channels.size();
    for (size_t before = 0; before < channel; before++) beats += counts[before] * channels[before].words;
    return beats;
}

MemoryBeats memory_beats_of(uint64_t job) { return {beats_of(job, channels.size())}; }

uint64_t bytes_read() { return memory ? memory->bytes_read() : 0; }

void print_words(const char* key, const uint32_t* words, size_t count) {
    fprintf(verdict_out, ",\"%s\":[", key);
    for (size_t i = 0; i < count; i++) fprintf(verdict_out, "%s%" PRIu32, i ? "," : "", words[i]);
    fputc(']', verdict_out);
}

// `end` says why the run ends; `channel` and the job that it was at say where.
[[noreturn]] void conclude(const char* end, const Channel* channel = nullptr) {
    for (int number : {SIGPROF, SIGALRM, SIGTERM}) signal(number, SIG_IGN);
    design_is_running = 0;
    dut::close_waves();
    uint64_t job = channel ? channel->job : jobs_done;
    if (!mismatches.empty()) {
        job = mismatched_job;
        memory_fault = memory ? memory->stale_line(memory_beats_of(job)) : "";
        end = memory_fault.empty() ? "mismatch" : "stale";
    }

    fprintf(verdict_out, "{\"end\":\"%s\",\"jobs\":%" PRIu64, end, jobs_done);
    fprintf(verdict_out, ",\"cycle\":%" PRIu64 ",\"last_transfer\":%" PRIu64, cycle, last_transfer);
    fprintf(verdict_out, ",\"job\":%" PRIu64 ",\"seconds\":%.3f", job, static_cast<double>(clock()) / CLOCKS_PER_SEC);
    fprintf(verdict_out, ",\"bytes\":%" PRIu64 ",\"memory_fault\":\"%s\"", bytes_read(), memory_fault.c_str());
    if (channel) fprintf(verdict_out, ",\"channel\":%zu,\"beat\":%" PRIu32, channel->index, channel->beat);
    if (job < jobs_loaded) {
        const uint32_t* tag = window[job % kWindow].data();
        print_words("tag", tag, kTagWords);
        print_words("first_beat", beats_of(job, 0), tag[kTagWords] ? channels[0].words : 0);
    }
    print_openings(verdict_out);
    fputs(",\"transfers\":[", verdict_out);
    for (const Channel& each : channels) fprintf(verdict_out, "%s%" PRIu64, each.index ? "," : "", each.transfers);
    fputs("],\"picture_ends\":[", verdict_out);
    for (const auto& each : picture_ends) {
        fprintf(verdict_out, "%s[%" PRIu64 ",%" PRIu64 ",%" PRIu64 "]", &each == picture_ends.data() ? "" : ",",
                each.picture, each.cycles, each.bytes);
    }
    fputs("],\"mismatches\":[", verdict_out);
    for (const Mismatch& each : mismatches) {
        fprintf(verdict_out, "%s{\"channel\":%zu,\"beat\":%" PRIu32 ",\"cycle\":%" PRIu64,
                &each == mismatches.data() ? "" : ",", each.channel, each.beat, each.cycle);
        print_words("expected", each.expected.data(), each.expected.size());
        print_words("actual", each.actual.data(), each.actual.size());
        fputc('}', verdict_out);
    }
    fputs("]}\n", verdict_out);
    fflush(nullptr);
    _exit(0);
}

void read_words(uint32_t* words, size_t count) {
    waits_for_jobs = 1;
    if (stop_is_asked) conclude("interrupted");
    if (fread(words, sizeof *words, count, jobs_in) != count) conclude("abandoned");
    waits_for_jobs = 0;
}

// Moves a channel that has no next beat on to the first job that has one for it.
void seek(Channel& channel) {
    for (; channel.job < jobs_loaded; channel.job++) {
        channel.beats = window[channel.job % kWindow][kTagWords + channel.index];
        if (channel.beats) {
            channel.next = beats_of(channel.job, channel.index);
            return;
        }
    }
}

void retire(Job& job) {
    const uint64_t picture = job[0] | uint64_t{job[1]} << 32;
    if (picture_ends.empty() || picture_ends.back().picture != picture) picture_ends.emplace_back();
    picture_ends.back() = {picture, last_transfer, bytes_read()};
    window_words -= job.size();
    // The verdict still needs a job that differs.
    if (mismatches.empty() && job.capacity() > kWindowWords / kWindow) job = Job();
}

// A job that clears the memory waits until nothing can need the old buffers.
void release_jobs() {
    for (; memory && jobs_released < jobs_loaded; jobs_released++) {
        const MemoryBeats beats = memory_beats_of(jobs_released);
        if (beats.clears() && (jobs_done < jobs_released || !memory->is_idle())) return;
        memory->load(beats);
    }
    jobs_released = jobs_loaded;
}

// Retires the jobs that every channel has passed, and fills the window again.
void slide_window() {
    for (;;) {
        uint64_t retired = jobs_done;
        jobs_done = jobs_released;
        for (Channel& channel : channels) {
            if (!channel.next) seek(channel);
            jobs_done = std::min(jobs_done, channel.job);
        }
        for (; retired < jobs_done; retired++) retire(window[retired % kWindow]);
        if (!mismatches.empty() && jobs_done > mismatched_job) conclude("mismatch");
        if (input_ended || jobs_loaded - jobs_done == kWindow) return;
        if (window_words > kWindowWords && jobs_loaded - jobs_done >= kLeastJobs) return;

        uint32_t words;
        read_words(&words, 1);
        input_ended = words == 0;
        if (input_ended) return;
        Job& job = window[jobs_loaded % kWindow];
        job.resize(words);
        read_words(job.data(), words);
        jobs_loaded++, window_words += words;
        release_jobs();
    }
}

void drive(Channel& channel) {
    const Ports& ports = channel.ports;
    if (!ports.is_input) {
        *ports.ready = !stall || !channel.next || channel.pace.willing(noise, channel.offered, true);
        return;
    }
    if (channel.offered) return;
    *ports.valid = channel.next && channel.job < jobs_released && (!stall || channel.pace.willing(noise, false, false));
    const uint32_t* data = channel.next;
    if (!*ports.valid) {
        // Data mean nothing without valid, so a design that uses them must not get lucky.
        for (uint32_t& word : channel.seen) word = static_cast<uint32_t>(noise.next());
        channel.seen.back() &= ~0u >> (-ports.bits & 31);
        data = channel.seen.data();
    }
    memcpy(ports.data, data, ports.data_bytes);
}

void check_output(Channel& channel) {
    const Ports& ports = channel.ports;
    if (!*ports.valid) {
        if (channel.offered) conclude("valid_fell", &channel);
        return;
    }
    if (!channel.next || channel.job >= jobs_released) conclude("extra", &channel);
    memcpy(channel.seen.data(), ports.data, ports.data_bytes);
    if (channel.offered && channel.seen != channel.held) conclude("beat_changed", &channel);
    if (!*ports.ready) {
        channel.held = channel.seen;
    } else if (!std::equal(channel.seen.begin(), channel.seen.end(), channel.next) &&
               (mismatches.empty() || channel.job == mismatched_job)) {
        mismatched_job = channel.job;
        mismatches.push_back({channel.index, channel.beat, cycle, {channel.next, channel.next + channel.words}, channel.seen});
        if (mismatches.size() == kMostMismatches) conclude("mismatch");
    }
}

void check_memory() {
    const Memory::Fault fault = memory->sample(cycle);
    if (!fault.end) return;
    memory_fault = fault.message;
    conclude(fault.end);
}

// One clock cycle. Returns whether a channel came to the end of a job.
bool step() {
    for (Channel& channel : channels) drive(channel);
    if (memory) memory->drive(cycle);
    dut::clock(false);
    if (memory) check_memory();
    bool job_ended = false;
    for (Channel& channel : channels) {
        if (!channel.ports.is_input) check_output(channel);
        channel.offered = *channel.ports.valid && !*channel.ports.ready;
        if (!*channel.ports.valid || channel.offered) continue;
        channel.transfers++;
        last_transfer = cycle + 1;
        channel.next += channel.words;
        if (++channel.beat == channel.beats) {
            channel.next = nullptr;
            channel.beat = 0;
            channel.job++;
            job_ended = true;
        }
    }
    dut::clock(true);
    cycle++;
    stuck_seconds = 0;
    blocked_seconds = 0;
    if (stop_is_asked) conclude("interrupted");
    return job_ended;
}

// The channel that the oldest job is waiting for. A starved input explains a silent output, so inputs come first.
const Channel& blocking_channel() {
    return *std::min_element(channels.begin(), channels.end(), [](const Channel& a, const Channel& b) {
        return std::make_pair(a.job, !a.ports.is_input) < std::make_pair(b.job, !b.ports.is_input);
    });
}

void handle(int signal_number, void (*handler)(int)) {
    struct sigaction action = {};
    action.sa_flags = SA_RESTART;
    action.sa_handler = handler;
    sigaction(signal_number, &action, nullptr);
}

void every_second(int timer, int signal_number, void (*handler)(int)) {
    handle(signal_number, handler);
    const itimerval period = {{1, 0}, {1, 0}};
    setitimer(timer, &period, nullptr);
}

// The run ends after this cycle, so that the waveform is not closed in the middle of a write.
void ask_to_stop(int = 0) {
    stop_is_asked = 1;
    if (waits_for_jobs) conclude("interrupted");
}

// As when hw266 was killed, and could tell nobody.
bool verdict_has_no_reader() {
    pollfd pipe = {fileno(verdict_out), 0, 0};
    return poll(&pipe, 1, 0) > 0;
}

// Limits count processor time, so a busy machine cannot set them off. Only a design that blocks is timed by the clock.
void watch_the_time() {
    every_second(ITIMER_PROF, SIGPROF, [](int) {
        spent_seconds = spent_seconds + 1;
        stuck_seconds = stuck_seconds + 1;
        if (stuck_seconds > kStuckSeconds) conclude("stuck");
    });
    every_second(ITIMER_REAL, SIGALRM, [](int) {
        blocked_seconds = waits_for_jobs ? 0 : blocked_seconds + 1;
        if (time_limit && blocked_seconds - kStuckSeconds > time_limit) conclude("timeout");
        // This cycle may never end.
        if (stop_is_asked && design_is_running && blocked_seconds > 1) conclude("interrupted");
        if (verdict_has_no_reader()) ask_to_stop();
    });
}

// Keeps the design's own input and output away from the jobs and the verdict.
void take_over_standard_streams() {
    jobs_in = fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "rb");
    verdict_out = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w");
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    static char buffer[1 << 16];
    setvbuf(jobs_in, buffer, _IOFBF, sizeof buffer);
    setvbuf(stdout, nullptr, _IOLBF, 0);
}

// What a terminal sends is for hw266 to act on. It then sends SIGTERM, or it dies and the timer notices.
void take_over_signals() {
    for (int number : {SIGINT, SIGHUP, SIGQUIT, SIGPIPE}) signal(number, SIG_IGN);
    handle(SIGTERM, ask_to_stop);
}

// Threads that Verilator starts inherit a full mask, so that every handler runs on the thread that simulates.
std::vector<Ports> create_design(PowerUp power_up, uint64_t seed, const char* waves) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    std::vector<Ports> ports = dut::create(power_up, seed, waves);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    return ports;
}

[[noreturn]] void run(PowerUp power_up, uint64_t seed, uint64_t watchdog, const char* waves, MemoryTiming timing) {
    noise.state = seed;
    for (const Ports& ports : create_design(power_up, seed, waves)) {
        Channel channel{ports, channels.size(), (ports.bits + 31) / 32};
        channel.seen.resize(channel.words);
        channels.push_back(channel);
    }
    if (const auto ports = dut::axi_ports()) memory.emplace(*ports, timing, stall, noise);
    watch_the_time();

    for (unsigned i = 0; i < kResetCycles; i++) {
        for (Channel& channel : channels) drive(channel);
        if (memory) memory->drive(cycle);
        dut::clock(false);
        dut::clock(true);
    }
    dut::release_reset();
    for (unsigned i = 0; i < kSettleCycles; i++) step();
    cycle = 0;

    slide_window();
    while (jobs_done < jobs_loaded) {
        if (step()) slide_window();
        release_jobs();
        if (cycle - last_transfer >= watchdog) conclude("hang", &blocking_channel());
        if (time_limit && spent_seconds >= time_limit) conclude("timeout");
    }
    for (unsigned i = 0; i < kDrainCycles; i++) step();
    dut::run_final_blocks();
    conclude("done");
}

}  // namespace

void design_stopped(const char* kind, const char* file, int line, const char* message) {
    printf("%%Stop: %s:%d%s%s\n", file ? file : "", line, *message ? ": " : "", message);
    conclude(kind);
}

}  // namespace hw266

int main(int argc, char** argv) {
    if (argc != 11) {
        fputs("this program is started by hw266\n", stderr);
        return 2;
    }
    const auto number = [&](int index) { return strtoull(argv[index], nullptr, 10); };
    hw266::take_over_signals();
    hw266::take_over_standard_streams();
    hw266::stall = number(3);
    hw266::time_limit = static_cast<int>(std::min(number(5), 1ull << 30));
    hw266::run(static_cast<hw266::PowerUp>(number(1)), number(2), number(4), argv[6],
               {number(7), number(8), number(9), number(10)});
}

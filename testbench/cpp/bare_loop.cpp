// The limit of co-simulation speed, for scripts/bench-cosim: it feeds a Verilated block from memory and checks nothing.
// Prints its cycles and their seconds. It runs in the folder of a set of vectors.
#include <chrono>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <string>
#include <vector>

#include "Vdut.h"

struct Beats {
    std::vector<uint32_t> words;
    size_t width = 0, next = 0;

    explicit Beats(const char* name) {
        std::ifstream file(name);
        for (std::string line; std::getline(file, line);) {
            width = (line.size() + 7) / 8;
            line.insert(0, 8 * width - line.size(), '0');
            for (size_t word = width; word-- > 0;) words.push_back(std::stoul(line.substr(8 * word, 8), nullptr, 16));
        }
    }

    bool remain() const { return next < words.size(); }
};

int main() {
    Vdut top;
    const auto clock = [&](bool level) {
        top.clk_i = level;
        top.eval();
    };
#define INPUT(name) Beats name(#name ".hex"); top.name##_valid_i = 0;
#define OUTPUT(name) Beats name(#name ".hex"); top.name##_ready_i = 1;
#include "channels.h"
#undef INPUT
#undef OUTPUT
    top.rst_ni = 0;
    for (int half = 0; half < 16; half++) clock(half & 1);
    top.rst_ni = 1;

    const auto start = std::chrono::steady_clock::now();
    unsigned long cycles = 0;
    for (bool outputs_remain = true; outputs_remain; cycles++) {
#define INPUT(name) \
    if ((top.name##_valid_i = name.remain())) memcpy(&top.name##_i, &name.words[name.next], sizeof top.name##_i);
#define OUTPUT(name)
#include "channels.h"
#undef INPUT
#undef OUTPUT
        clock(false);
        outputs_remain = false;
#define INPUT(name) if (top.name##_valid_i && top.name##_ready_o) name.next += name.width;
#define OUTPUT(name) \
    if (top.name##_valid_o) name.next += name.width; \
    outputs_remain |= name.remain();
#include "channels.h"
        clock(true);
    }
    printf("%lu %f\n", cycles, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

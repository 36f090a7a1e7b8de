/* Prints every beat of a block on a stream, after trying each misuse of the library. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "hw266.h"

static void expect(hw266_source* source, int status, const char* words) {
    assert(hw266_next(source) == 0);
    assert(hw266_status(source) == status);
    assert(strstr(hw266_message(source), words));
    hw266_close(source);
}

static hw266_source* at_first_job(void) {
    hw266_source* source = hw266_generate("minimal", 1, "intra");
    assert(hw266_next(source) == 1);
    return source;
}

static void misuse(void) {
    uint32_t word;
    hw266_source* source;
    expect(NULL, HW266_REFUSED, "null pointer");
    expect(hw266_open(NULL, "ibc", 0), HW266_REFUSED, "null pointer");
    expect(hw266_open("absent.266", "ibc", 0), HW266_REFUSED, "absent.266");
    expect(hw266_generate("turo", 1, "ibc"), HW266_REFUSED, "did you mean \"tour\"");
    expect(hw266_generate("minimal", 1, "nothing"), HW266_REFUSED, "there is no block");

    source = hw266_generate("minimal", 1, "intra");
    assert(hw266_beats(source, 0) == 0);
    expect(source, HW266_REFUSED, "no current job");
    source = at_first_job();
    assert(hw266_channel(source, "nothing") == -1);
    expect(source, HW266_REFUSED, "has no channel");
    source = at_first_job();
    assert(hw266_beat(source, 0, -1, &word, 1) == 0);
    expect(source, HW266_REFUSED, "no beat -1");
    source = at_first_job();
    assert(hw266_beat(source, 0, 0, &word, 0) == 0);
    expect(source, HW266_REFUSED, "needs room");
}

int main(int argc, char** argv) {
    assert(argc == 3);
    misuse();
    hw266_source* source = hw266_open(argv[1], argv[2], 0);
    while (hw266_next(source)) {
        long long picture;
        int x;
        hw266_origin(source, &picture, NULL, NULL, &x, NULL, NULL, NULL);
        for (int channel = 0; channel < hw266_channels(source); channel++) {
            const char* direction = hw266_channel_is_output(source, channel) ? "output" : "input";
            for (int index = 0; index < hw266_beats(source, channel); index++) {
                uint32_t words[32];
                assert(hw266_beat(source, channel, index, words, 32));
                printf("%lld %d %s %s", picture, x, direction, hw266_channel_name(source, channel));
                for (int at = 0; 32 * at < hw266_channel_bits(source, channel); at++) printf(" %u", words[at]);
                putchar('\n');
            }
        }
    }
    int status = hw266_status(source);
    fputs(hw266_message(source), stderr);
    hw266_close(source);
    return status;
}

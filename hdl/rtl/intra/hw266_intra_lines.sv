// One lane's copy of the reference lines, in two pages. Because every lane has its own, a horizontal mode is
// predicted in raster order as fast as a vertical one, with no transposition.
// The samples of a fetch come out two cycles of `advance_i` later.
module hw266_intra_lines
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic advance_i,

    input logic                 write_page_i,
    input word_t                write_word_i,
    input logic [3:0]           write_main_i,  // one for each sample of the word
    input logic [3:0][Bits-1:0] main_word_i,
    input logic                 write_side_i,
    input logic [3:0][Bits-1:0] side_word_i,

    input logic            read_page_i,
    input logic [7:0]      main_stored_i,
    input logic [7:0]      side_stored_i,
    input logic [Bits-1:0] main_last_i,
    input logic [Bits-1:0] side_last_i,

    input  fetch_t               fetch_i,
    output logic [3:0][Bits-1:0] main_o,
    output logic [Bits-1:0]      side_o
);
  // An edge has up to 128 samples, after a word for the corner. The main edge has 64 projected ones before that.
  localparam int unsigned EdgeWords = 32, SideWordsBefore = 1, MainWordsBefore = 17;

  logic [3:0][Bits-1:0] banks, side_word;
  logic [3:0] main_is_stored, main_was_stored_q;
  logic side_is_stored, side_was_stored_q;
  logic [1:0] main_offset_q, side_offset_q;

  // A position is in bank position mod 4, so any 4 adjacent ones are in different banks.
  for (genvar bank = 0; bank < 4; bank++) begin : gen_bank
    word_t word;
    assign word = fetch_i.main_position[8:2] + 7'(3'(fetch_i.main_position[1:0]) > 3'(bank));
    assign main_is_stored[bank] = fetch_i.reads_main && $signed({word, 2'(bank)}) < $signed({1'b0, main_stored_i});

    hw266_ram #(
        .Width(Bits),
        .Depth(2 * (MainWordsBefore + EdgeWords))
    ) u_main (
        .clk_i,
        .write_i     (write_main_i[bank]),
        .write_addr_i({6'(write_word_i + 7'(MainWordsBefore)), write_page_i}),
        .write_data_i(main_word_i[bank]),
        .read_i      (advance_i && main_is_stored[bank]),
        .read_addr_i ({6'(word + 7'(MainWordsBefore)), read_page_i}),
        .read_data_o (banks[bank])
    );
  end

  assign side_is_stored = fetch_i.reads_side && fetch_i.side_position < $signed({1'b0, side_stored_i});

  hw266_ram #(
      .Width(4 * Bits),
      .Depth(2 * (SideWordsBefore + EdgeWords))
  ) u_side (
      .clk_i,
      .write_i     (write_side_i),
      .write_addr_i({6'(write_word_i + 7'(SideWordsBefore)), write_page_i}),
      .write_data_i(side_word_i),
      .read_i      (advance_i && side_is_stored),
      .read_addr_i ({6'(fetch_i.side_position[8:2] + 7'(SideWordsBefore)), read_page_i}),
      .read_data_o (side_word)
  );

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      main_was_stored_q <= main_is_stored;
      side_was_stored_q <= side_is_stored;
      main_offset_q <= fetch_i.main_position[1:0];
      side_offset_q <= fetch_i.side_position[1:0];

      for (int tap = 0; tap < 4; tap++) begin
        automatic logic [1:0] bank = main_offset_q + 2'(tap);
        main_o[tap] <= main_was_stored_q[bank] ? banks[bank] : main_last_i;
      end
      side_o <= side_was_stored_q ? side_word[side_offset_q] : side_last_i;
    end
  end
endmodule

// The reconstructed samples that prediction can still need: the current VPDU, the edges of the VPDUs around it, and
// the last row of the CTU row above. It has one write port and two read ports, each of 4 samples at any alignment.
//
// Every 4x4 cell of a plane has one home. The right column and the bottom row of a VPDU outlive it in strips of their
// own, and the rest of every VPDU shares one buffer. The sample at (x, y) is in bank (x + y') mod 4, where y' is
// y mod 4 with its bits swapped, so a row, a column and a square at an even y each lie in 4 different banks.
// Even and odd rows have RAMs of their own, so an aligned read of an odd row can give the row above it too.
// Read data come one cycle after the place, and stay until the port's next read. Only port 0 sees above the CTU.
module hw266_recon_store
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned MaxChromaFormatIdc = 3
) (
    input logic clk_i,
    input ctu_t ctu_i,

    input logic [3:0] write_lanes_i,
    input place_t     write_place_i,
    input samples_t   write_samples_i,

    input  logic     [1:0] read_i,
    input  place_t   [1:0] read_place_i,
    input  logic           read_pairs_i,
    output samples_t [1:0] read_samples_o,
    output samples_t [1:0] read_upper_o
);
  // The strips on the right are those of two CTUs of 128. Those at the bottom are of a CTU's upper two VPDUs.
  localparam int unsigned BufferCells = 16 * 16, RightCells = 4 * 32, BottomCells = 2 * 16;
  localparam int unsigned PlaneCells = BufferCells + RightCells + BottomCells;
  localparam int unsigned Words = 3 * PlaneCells * 2;
  // Each plane has two lines, because a CTU's last row is written while the one above it is still needed.
  // Halved Cb and Cr share the room of one plane.
  localparam int unsigned LineWords = (MaxChromaFormatIdc == 3 ? 3 : 2) * 2 * MaxWidth / 4;
  localparam int unsigned ColumnBits = $clog2(MaxWidth);

  typedef logic [MaxBitDepth-1:0] sample_t;

  typedef struct packed {
    logic [1:0] bank;
    logic [$clog2(Words)-1:0] addr;
    logic [ColumnBits-3:0] line_word;
    logic [6:0] y;
  } home_t;

  /* verilator lint_off UNUSEDSIGNAL */
  function automatic home_t home(place_t place, logic [1:0] lane, logic [1:0] chroma_format_idc);
    logic sub_x = halves_width(chroma_format_idc, place.c_idx), sub_y = halves_height(chroma_format_idc, place.c_idx);
    logic [15:0] x = place.x + 16'(2'(lane & ~(2'b11 << place.log2_width)));
    logic [6:0] y = place.y[6:0] + 7'(2'(lane >> place.log2_width));
    // In a halved plane the cells take the upper half of the numbers, so that an edge is always at 15.
    logic [3:0] column = {x[5] || sub_x, x[4:2]}, row = {y[5] || sub_y, y[4:2]};
    logic [1:0] vpdu_x = sub_x ? x[6:5] : x[7:6];
    logic upper_vpdu = sub_y ? !y[5] : !y[6];
    logic [10:0] index = 11'({row, column});
    if (&row && upper_vpdu) index = 11'(BufferCells + RightCells) | 11'({vpdu_x[0], column});
    if (&column) index = 11'(BufferCells) | 11'({vpdu_x, y[6:2]});
    index += place.c_idx[1] ? 11'(2 * PlaneCells) : place.c_idx[0] ? 11'(PlaneCells) : '0;
    return '{bank: x[1:0] + {y[0], y[1]}, addr: {index, y[1]}, line_word: x[ColumnBits-1:2], y: y};
  endfunction

  function automatic logic [$clog2(LineWords)-1:0] line_addr(logic [1:0] c_idx, logic odd, logic [ColumnBits-3:0] word);
    logic [ColumnBits:0] addr = {c_idx, odd, word};
    if (MaxChromaFormatIdc != 3 && c_idx != 2'd0) addr = {2'd1, odd, c_idx[1], word[ColumnBits-4:0]};
    return addr[$clog2(LineWords)-1:0];
  endfunction

  // Ports 0 and 1 read, and port 2 writes.
  place_t [2:0] places;
  home_t [2:0][3:0] by_lane, by_bank;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [3:0] writes;
  sample_t [3:0] written;

  assign places = {write_place_i, read_place_i};

  always_comb begin
    {by_bank, writes, written} = '0;
    for (int port = 0; port < 3; port++) begin
      for (int lane = 0; lane < 4; lane++) begin
        by_lane[port][lane] = home(places[port], 2'(lane), ctu_i.chroma_format_idc);
        by_bank[port][by_lane[port][lane].bank] = by_lane[port][lane];
      end
    end
    for (int lane = 0; lane < 4; lane++) begin
      writes[by_lane[2][lane].bank]  = write_lanes_i[lane];
      written[by_lane[2][lane].bank] = sample_t'(write_samples_i[lane]);
    end
  end

  logic odd_ctu_row, reads_line, read_line_q;
  logic [1:0] reads_cells;
  logic [6:0] last_row;
  logic [1:0][3:0][1:0] bank_q;
  logic [1:0][3:0] odd_q;
  sample_t [1:0][3:0][1:0] stored;  // by port, bank and row
  sample_t [3:0] above;

  assign odd_ctu_row = ctu_i.y[4'(ctu_i.ctb_log2_size)];
  assign reads_line = read_place_i[0].y[7];
  assign reads_cells = read_i & {1'b1, !reads_line};
  assign last_row = ~(7'h7f << ctu_i.ctb_log2_size) >> halves_height(ctu_i.chroma_format_idc, write_place_i.c_idx);

  for (genvar bank = 0; bank < 4; bank++) begin : gen_bank
    for (genvar port = 0; port < 2; port++) begin : gen_copy
      for (genvar odd = 0; odd < 2; odd++) begin : gen_rows
        hw266_ram #(
            .Width(MaxBitDepth),
            .Depth(Words)
        ) u_cells (
            .clk_i,
            .write_i     (writes[bank] && by_bank[2][bank].y[0] == 1'(odd)),
            .write_addr_i(by_bank[2][bank].addr),
            .write_data_i(written[bank]),
            .read_i      (reads_cells[port] && (read_pairs_i || by_bank[port][bank].y[0] == 1'(odd))),
            .read_addr_i (by_bank[port][bank].addr),
            .read_data_o (stored[port][bank][odd])
        );
      end
    end

    hw266_ram #(
        .Width(MaxBitDepth),
        .Depth(LineWords)
    ) u_line (
        .clk_i,
        .write_i     (writes[bank] && by_bank[2][bank].y == last_row),
        .write_addr_i(line_addr(write_place_i.c_idx, odd_ctu_row, by_bank[2][bank].line_word)),
        .write_data_i(written[bank]),
        .read_i      (read_i[0] && reads_line),
        .read_addr_i (line_addr(read_place_i[0].c_idx, !odd_ctu_row, by_bank[0][bank].line_word)),
        .read_data_o (above[bank])
    );
  end

  always_ff @(posedge clk_i) begin
    if (read_i[0]) read_line_q <= reads_line;
    for (int port = 0; port < 2; port++) begin
      for (int lane = 0; lane < 4; lane++) begin
        if (read_i[port]) {bank_q[port][lane], odd_q[port][lane]} <= {by_lane[port][lane].bank, by_lane[port][lane].y[0]};
      end
    end
  end

  always_comb begin
    for (int lane = 0; lane < 4; lane++) begin
      for (int port = 0; port < 2; port++) begin
        read_samples_o[port][lane] = 16'(stored[port][bank_q[port][lane]][odd_q[port][lane]]);
        read_upper_o[port][lane]   = 16'(stored[port][{!bank_q[port][lane][1], bank_q[port][lane][0]}][0]);
      end
      if (read_line_q) read_samples_o[0][lane] = 16'(above[bank_q[0][lane]]);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{ctu_i, write_samples_i};
endmodule

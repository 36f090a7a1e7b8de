// Emitted by rust-hdl from src/designs/string_match.rs of the crate hw266-hdl: do not edit.
// Rust has checked the widths. The emitter writes literals as 32 bits, and casts as masks.
// The last stage of a pipeline does not read every field of its struct.
/* verilator lint_off WIDTH */
/* verilator lint_off UNUSEDSIGNAL */
module hw266_string_match_core(clk_i,rst_ni,advance_i,valid_i,current_i,coded_i,leftwards_i,reference_i,unavailable_i,last_i,valid_o,widths_o,width_o,height_o,best_o,last_o);

    // Module arguments
    input wire  clk_i;
    input wire  rst_ni;
    input wire  advance_i;
    input wire  valid_i;
    input wire  [127:0] current_i;
    input wire  [15:0] coded_i;
    input wire  leftwards_i;
    input wire  [127:0] reference_i;
    input wire  [15:0] unavailable_i;
    input wire  last_i;
    output reg  valid_o;
    output reg  [15:0] widths_o;
    output reg  [3:0] width_o;
    output reg  [3:0] height_o;
    output reg  best_o;
    output reg  last_o;

    // Stub signals
    reg  compared$clk_i;
    reg  compared$rst_ni;
    reg  compared$enable_i;
    reg  [17:0] compared$d_i;
    wire  [17:0] compared$q_o;
    reg  spread$clk_i;
    reg  spread$rst_ni;
    reg  spread$enable_i;
    reg  [17:0] spread$d_i;
    wire  [17:0] spread$q_o;
    reg  chosen$clk_i;
    reg  chosen$rst_ni;
    reg  chosen$enable_i;
    reg  [30:0] chosen$d_i;
    wire  [30:0] chosen$q_o;
    reg  record$clk_i;
    reg  record$rst_ni;
    reg  record$enable_i;
    reg  [4:0] record$d_i;
    wire  [4:0] record$q_o;

    // Local signals
    reg  [127:0] unlike;
    reg  [15:0] differences;
    reg  [15:0] mirrored;
    reg  [3:0] blocked;
    reg  [15:0] widths;
    reg  [3:0] row_width;
    reg  [15:0] spread_widths;
    reg  [4:0] sizes$0;
    reg  [4:0] sizes$1;
    reg  [4:0] sizes$2;
    reg  [4:0] sizes$3;
    reg  [4:0] largest$0;
    reg  [4:0] largest$1;
    reg  [4:0] largest$2;
    reg  [4:0] largest$3;
    reg  [4:0] largest$4;

    // Sub module instances
    hw266_register #(.Width(18)) compared(
        .clk_i(compared$clk_i),
        .rst_ni(compared$rst_ni),
        .enable_i(compared$enable_i),
        .d_i(compared$d_i),
        .q_o(compared$q_o)
    );
    hw266_register #(.Width(18)) spread(
        .clk_i(spread$clk_i),
        .rst_ni(spread$rst_ni),
        .enable_i(spread$enable_i),
        .d_i(spread$d_i),
        .q_o(spread$q_o)
    );
    hw266_register #(.Width(31)) chosen(
        .clk_i(chosen$clk_i),
        .rst_ni(chosen$rst_ni),
        .enable_i(chosen$enable_i),
        .d_i(chosen$d_i),
        .q_o(chosen$q_o)
    );
    hw266_register #(.Width(5)) record(
        .clk_i(record$clk_i),
        .rst_ni(record$rst_ni),
        .enable_i(record$enable_i),
        .d_i(record$d_i),
        .q_o(record$q_o)
    );

    // Update code
    always @(*) begin
        compared$clk_i = clk_i;
        compared$rst_ni = rst_ni;
        compared$enable_i = advance_i;
        spread$clk_i = clk_i;
        spread$rst_ni = rst_ni;
        spread$enable_i = advance_i;
        chosen$clk_i = clk_i;
        chosen$rst_ni = rst_ni;
        chosen$enable_i = advance_i;
        record$clk_i = clk_i;
        record$rst_ni = rst_ni;
        record$enable_i = advance_i && chosen$q_o[(64'h0)+:(1)];
        unlike = current_i ^ reference_i;
        differences = unavailable_i;
        if (|unlike[(0 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 0);
        end
        if (|unlike[(1 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 1);
        end
        if (|unlike[(2 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 2);
        end
        if (|unlike[(3 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 3);
        end
        if (|unlike[(4 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 4);
        end
        if (|unlike[(5 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 5);
        end
        if (|unlike[(6 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 6);
        end
        if (|unlike[(7 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 7);
        end
        if (|unlike[(8 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 8);
        end
        if (|unlike[(9 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 9);
        end
        if (|unlike[(10 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 10);
        end
        if (|unlike[(11 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 11);
        end
        if (|unlike[(12 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 12);
        end
        if (|unlike[(13 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 13);
        end
        if (|unlike[(14 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 14);
        end
        if (|unlike[(15 * 32'h8)+:(8)]) begin
            differences = differences | (((32'h1) & 16'hffff) << 15);
        end
        differences = differences & ~coded_i;
        mirrored = 32'h0;
        if (differences[0 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 0);
        end
        if (differences[1 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 1);
        end
        if (differences[2 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 2);
        end
        if (differences[3 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 3);
        end
        if (differences[4 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 4);
        end
        if (differences[5 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 5);
        end
        if (differences[6 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 6);
        end
        if (differences[7 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 7);
        end
        if (differences[8 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 8);
        end
        if (differences[9 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 9);
        end
        if (differences[10 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 10);
        end
        if (differences[11 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 11);
        end
        if (differences[12 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 12);
        end
        if (differences[13 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 13);
        end
        if (differences[14 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 14);
        end
        if (differences[15 ^ 32'h3]) begin
            mirrored = mirrored | (((32'h1) & 16'hffff) << 15);
        end
        compared$d_i[(64'h0)+:(1)] = valid_i;
        compared$d_i[(64'h1)+:(1)] = last_i;
        if (leftwards_i) begin
            compared$d_i[(64'h2)+:(16)] = mirrored;
        end
        else begin
            compared$d_i[(64'h2)+:(16)] = differences;
        end
        blocked = 32'h0;
        widths = 32'h0;
        differences = compared$q_o[(64'h2)+:(16)];
        blocked = blocked | differences[(0 * 32'h4)+:(4)];
        row_width = 32'h4;
        if (blocked[32'h3 - 0]) begin
            row_width = ((32'h3) & 4'hf) - 0;
        end
        if (blocked[32'h3 - 1]) begin
            row_width = ((32'h3) & 4'hf) - 1;
        end
        if (blocked[32'h3 - 2]) begin
            row_width = ((32'h3) & 4'hf) - 2;
        end
        if (blocked[32'h3 - 3]) begin
            row_width = ((32'h3) & 4'hf) - 3;
        end
        widths = (widths >> ((32'h4) & 3'h7)) | (((row_width) & 16'hffff) << ((32'hc) & 4'hf));
        blocked = blocked | differences[(1 * 32'h4)+:(4)];
        row_width = 32'h4;
        if (blocked[32'h3 - 0]) begin
            row_width = ((32'h3) & 4'hf) - 0;
        end
        if (blocked[32'h3 - 1]) begin
            row_width = ((32'h3) & 4'hf) - 1;
        end
        if (blocked[32'h3 - 2]) begin
            row_width = ((32'h3) & 4'hf) - 2;
        end
        if (blocked[32'h3 - 3]) begin
            row_width = ((32'h3) & 4'hf) - 3;
        end
        widths = (widths >> ((32'h4) & 3'h7)) | (((row_width) & 16'hffff) << ((32'hc) & 4'hf));
        blocked = blocked | differences[(2 * 32'h4)+:(4)];
        row_width = 32'h4;
        if (blocked[32'h3 - 0]) begin
            row_width = ((32'h3) & 4'hf) - 0;
        end
        if (blocked[32'h3 - 1]) begin
            row_width = ((32'h3) & 4'hf) - 1;
        end
        if (blocked[32'h3 - 2]) begin
            row_width = ((32'h3) & 4'hf) - 2;
        end
        if (blocked[32'h3 - 3]) begin
            row_width = ((32'h3) & 4'hf) - 3;
        end
        widths = (widths >> ((32'h4) & 3'h7)) | (((row_width) & 16'hffff) << ((32'hc) & 4'hf));
        blocked = blocked | differences[(3 * 32'h4)+:(4)];
        row_width = 32'h4;
        if (blocked[32'h3 - 0]) begin
            row_width = ((32'h3) & 4'hf) - 0;
        end
        if (blocked[32'h3 - 1]) begin
            row_width = ((32'h3) & 4'hf) - 1;
        end
        if (blocked[32'h3 - 2]) begin
            row_width = ((32'h3) & 4'hf) - 2;
        end
        if (blocked[32'h3 - 3]) begin
            row_width = ((32'h3) & 4'hf) - 3;
        end
        widths = (widths >> ((32'h4) & 3'h7)) | (((row_width) & 16'hffff) << ((32'hc) & 4'hf));
        spread$d_i[(64'h0)+:(1)] = compared$q_o[(64'h0)+:(1)];
        spread$d_i[(64'h1)+:(1)] = compared$q_o[(64'h1)+:(1)];
        spread$d_i[(64'h2)+:(16)] = widths;
        spread_widths = spread$q_o[(64'h2)+:(16)];
        largest$0 = 32'h0;
        chosen$d_i[(64'h12)+:(4)] = 32'h0;
        chosen$d_i[(64'h16)+:(4)] = 32'h0;
        sizes$0 = 32'h0;
        if (spread_widths[(0 * 32'h4)+:(4)] == 0 + 32'h1) begin
            sizes$0 = ((0 + 32'h1) * (0 + 32'h1));
        end
        if (spread_widths[(0 * 32'h4)+:(4)] == 1 + 32'h1) begin
            sizes$0 = ((1 + 32'h1) * (0 + 32'h1));
        end
        if (spread_widths[(0 * 32'h4)+:(4)] == 2 + 32'h1) begin
            sizes$0 = ((2 + 32'h1) * (0 + 32'h1));
        end
        if (spread_widths[(0 * 32'h4)+:(4)] == 3 + 32'h1) begin
            sizes$0 = ((3 + 32'h1) * (0 + 32'h1));
        end
        if (sizes$0 > largest$0) begin
            largest$1 = sizes$0;
            chosen$d_i[(64'h12)+:(4)] = spread_widths[(0 * 32'h4)+:(4)];
            chosen$d_i[(64'h16)+:(4)] = (0 + 32'h1);
        end
        else begin
            largest$1 = largest$0;
        end
        sizes$1 = 32'h0;
        if (spread_widths[(1 * 32'h4)+:(4)] == 0 + 32'h1) begin
            sizes$1 = ((0 + 32'h1) * (1 + 32'h1));
        end
        if (spread_widths[(1 * 32'h4)+:(4)] == 1 + 32'h1) begin
            sizes$1 = ((1 + 32'h1) * (1 + 32'h1));
        end
        if (spread_widths[(1 * 32'h4)+:(4)] == 2 + 32'h1) begin
            sizes$1 = ((2 + 32'h1) * (1 + 32'h1));
        end
        if (spread_widths[(1 * 32'h4)+:(4)] == 3 + 32'h1) begin
            sizes$1 = ((3 + 32'h1) * (1 + 32'h1));
        end
        if (sizes$1 > largest$1) begin
            largest$2 = sizes$1;
            chosen$d_i[(64'h12)+:(4)] = spread_widths[(1 * 32'h4)+:(4)];
            chosen$d_i[(64'h16)+:(4)] = (1 + 32'h1);
        end
        else begin
            largest$2 = largest$1;
        end
        sizes$2 = 32'h0;
        if (spread_widths[(2 * 32'h4)+:(4)] == 0 + 32'h1) begin
            sizes$2 = ((0 + 32'h1) * (2 + 32'h1));
        end
        if (spread_widths[(2 * 32'h4)+:(4)] == 1 + 32'h1) begin
            sizes$2 = ((1 + 32'h1) * (2 + 32'h1));
        end
        if (spread_widths[(2 * 32'h4)+:(4)] == 2 + 32'h1) begin
            sizes$2 = ((2 + 32'h1) * (2 + 32'h1));
        end
        if (spread_widths[(2 * 32'h4)+:(4)] == 3 + 32'h1) begin
            sizes$2 = ((3 + 32'h1) * (2 + 32'h1));
        end
        if (sizes$2 > largest$2) begin
            largest$3 = sizes$2;
            chosen$d_i[(64'h12)+:(4)] = spread_widths[(2 * 32'h4)+:(4)];
            chosen$d_i[(64'h16)+:(4)] = (2 + 32'h1);
        end
        else begin
            largest$3 = largest$2;
        end
        sizes$3 = 32'h0;
        if (spread_widths[(3 * 32'h4)+:(4)] == 0 + 32'h1) begin
            sizes$3 = ((0 + 32'h1) * (3 + 32'h1));
        end
        if (spread_widths[(3 * 32'h4)+:(4)] == 1 + 32'h1) begin
            sizes$3 = ((1 + 32'h1) * (3 + 32'h1));
        end
        if (spread_widths[(3 * 32'h4)+:(4)] == 2 + 32'h1) begin
            sizes$3 = ((2 + 32'h1) * (3 + 32'h1));
        end
        if (spread_widths[(3 * 32'h4)+:(4)] == 3 + 32'h1) begin
            sizes$3 = ((3 + 32'h1) * (3 + 32'h1));
        end
        if (sizes$3 > largest$3) begin
            largest$4 = sizes$3;
            chosen$d_i[(64'h12)+:(4)] = spread_widths[(3 * 32'h4)+:(4)];
            chosen$d_i[(64'h16)+:(4)] = (3 + 32'h1);
        end
        else begin
            largest$4 = largest$3;
        end
        chosen$d_i[(64'h0)+:(1)] = spread$q_o[(64'h0)+:(1)];
        chosen$d_i[(64'h1)+:(1)] = spread$q_o[(64'h1)+:(1)];
        chosen$d_i[(64'h2)+:(16)] = spread_widths;
        chosen$d_i[(64'h1a)+:(5)] = largest$4;
        valid_o = chosen$q_o[(64'h0)+:(1)];
        widths_o = chosen$q_o[(64'h2)+:(16)];
        width_o = chosen$q_o[(64'h12)+:(4)];
        height_o = chosen$q_o[(64'h16)+:(4)];
        last_o = chosen$q_o[(64'h1)+:(1)];
        best_o = chosen$q_o[(64'h1a)+:(5)] > record$q_o;
        if (chosen$q_o[(64'h1)+:(1)]) begin
            record$d_i = 32'h0;
        end
        else if (chosen$q_o[(64'h1a)+:(5)] > record$q_o) begin
            record$d_i = chosen$q_o[(64'h1a)+:(5)];
        end
        else begin
            record$d_i = record$q_o;
        end
    end

endmodule // hw266_string_match_core
/* verilator lint_on UNUSEDSIGNAL */
/* verilator lint_on WIDTH */

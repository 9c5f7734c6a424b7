using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Charts;

/// <summary>Something that has a trace: a standard lead, or else an unnamed channel.</summary>
internal readonly record struct ChartLead(string Name, Lead? Lead, int Channel, bool Recorded)
{
    /// <summary>What stands in place of a trace that is not <see cref="Recorded"/>.</summary>
    public string Absence { get; init; } = "not recorded";

    public static ChartLead Of(Lead lead, Montage montage) => new(lead.Name(), lead, -1, montage.Has(lead));

    public static IEnumerable<ChartLead> AllUnnamed(Montage montage) => Enumerable.Range(0, Frame.Channels)
        .Where(channel => montage.Unnamed.Contains(channel))
        .Select(channel => new ChartLead(montage.NameOf(channel), null, channel, true));

    public float Microvolts(Frame frame) => Lead is { } lead ? frame[lead] : frame[Channel];
}

/// <summary>A stretch of one lead, at its place in a row.</summary>
/// <param name="LeftS">How far along the row it starts, in seconds of paper.</param>
internal readonly record struct Strip(ChartLead Lead, int FirstFrame, int EndFrame, double LeftS = 0);

/// <summary>One line of a sheet. An annotated one carries the beats' labels and the times of its first strip.</summary>
internal sealed record Row(IReadOnlyList<Strip> Strips, bool Annotated = false);

/// <summary>What is to be drawn on one piece of paper.</summary>
internal sealed record Sheet(string Title, IReadOnlyList<Row> Rows, string Note = "")
{
    /// <summary>The length of its rows.</summary>
    public double Seconds { get; init; } = EcgChart.SheetSeconds;

    /// <summary>Room that the sheet must keep within. Tall waves then reach into the next row, at full gain.</summary>
    public int? MostHeight { get; init; }

    /// <summary>Frames that are marked in every strip.</summary>
    public IReadOnlyList<(string Name, int Frame)> Edges { get; init; } = [];
}

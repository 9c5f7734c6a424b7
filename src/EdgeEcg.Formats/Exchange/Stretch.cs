namespace EdgeEcg.Formats.Exchange;

/// <summary>An unbroken run of one lead's samples. DICOM and the XML formats give each its own time.</summary>
/// <param name="Unit">Of a stored value times <see cref="Scale"/> plus <see cref="Origin"/>. Empty if not said.</param>
/// <param name="Place">Where the format's <see cref="IStretchReader"/> finds it.</param>
internal sealed record Stretch(string Label, string Unit, double RateHz, long Count, long Place)
{
    public double StartSeconds { get; init; }

    public double Scale { get; init; } = 1;

    public double Origin { get; init; }

    /// <summary>Shared by those that are stored together. In one set, a label that comes twice is two leads.</summary>
    public int Set { get; init; }
}

/// <summary>Reads the stretches of one lead, in the order of their times.</summary>
internal interface IStretchReader : IDisposable
{
    void Begin(Stretch stretch);

    /// <summary>Fills the span with the next stored values, with NaN for one that is marked as missing.</summary>
    void Read(Span<double> values);
}

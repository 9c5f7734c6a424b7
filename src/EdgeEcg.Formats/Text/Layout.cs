namespace EdgeEcg.Formats.Text;

/// <summary>A column's heading and, if it holds a converter's counts, how they become µV.</summary>
internal sealed record Column(Heading Heading)
{
    /// <summary>A column that is neither a signal nor a clock.</summary>
    public static Column Other { get; } = new(new Heading("other", "none"));

    public (double Zero, double Microvolts)? Counts { get; init; }
}

/// <summary>What a file says of its table, with what is known of the program that wrote it.</summary>
/// <param name="Columns">One for each of the table's, or none when they have no names.</param>
internal sealed record Layout(IReadOnlyList<Column> Columns, Preamble Preamble)
{
    /// <summary>Whether a program that records ECGs wrote it.</summary>
    public bool IsExport { get; init; }

    /// <summary>What the user must be told.</summary>
    public string? Caution { get; init; }

    public static Layout Of(TextSource source, Table table)
    {
        // A table may repeat the patient's age and sex in columns of their own.
        var pairs = table.Headings.Zip(table.Rows[0], (heading, cell) => (heading.Name, Cell: cell))
            .Where(pair => pair.Name.ToUpperInvariant() is "AGE" or "SEX" or "GENDER")
            .Select(pair => $"{pair.Name}: {pair.Cell}");
        var preamble = Preamble.Of(table.Above.Concat(pairs));

        // The unit in "Resp (mV)" says nothing of the ECG beside it.
        var plain = new Layout(
            [.. table.Headings.Select(heading => new Column(heading))],
            table.Headings.Exists(heading => heading is { IsVoltage: true, IsEcg: false, Name.Length: > 0 })
                ? preamble with { Unit = Preamble.Of(table.Above.SkipLast(1)).Unit }
                : preamble);
        return AppleWatch.Wrote(source.Head) ? AppleWatch.Describe(table)
            : OpenBci.Describe(table, plain) ?? OpenSignals.Describe(table, plain)
                ?? LabChart.Describe(table, plain) ?? plain;
    }
}

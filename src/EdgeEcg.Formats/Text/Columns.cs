using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Text;

/// <summary>A column that is read as a channel.</summary>
internal readonly record struct TextChannel(int Column, string Name, double Zero, double MicrovoltsPerUnit);

/// <summary>Tells a table's clock, its counter and its signals apart.</summary>
internal sealed class Columns
{
    private readonly Table _table;
    private readonly Layout _layout;
    private readonly List<Column> _all;

    public Columns(Table table, Layout layout)
    {
        (_table, _layout) = (table, layout);
        _all = [.. table.Kinds.Select((_, i) => layout.Columns.ElementAtOrDefault(i) ?? new Column(Heading.None))];

        // R calls columns without names V1, V2 and so on. They are no chest leads.
        var named = _all.Select(column => column.Heading.Name).Where(name => name.Length > 0).ToList();
        if (named.Count is 8 or > 9 && named.Select((name, i) => name == $"V{i + 1}").All(same => same))
        {
            _all = _all.ConvertAll(_ => new Column(Heading.None));
        }

        var all = Enumerable.Range(0, _all.Count).ToList();
        var counters = all.FindAll(IsCounter);
        var clocks = all.Except(counters).Where(i => IsClock(i, counters.Contains(0) ? 1 : 0)).ToList();
        Counter = counters.Cast<int?>().FirstOrDefault(i => table.Counts(i!.Value) || table.Counts(i.Value, 2));

        // A recorder's own clock is given in a unit. The phone's, which is less even, is given as a date.
        Clock = clocks.Where(i => table.Cells(i).Distinct().Count() > 1 || _all[i].Heading.Unit.Length == 0
                || clocks.Count == 1)
            .OrderBy(i => table.Cells(i).Distinct().Count() == 1)
            .ThenBy(i => table.Kinds[i] == CellKind.Stamp ? 1 : _all[i].Heading.Unit.Length > 0 ? 0 : 2)
            .Cast<int?>().FirstOrDefault(i => table.Kinds[i!.Value] >= CellKind.Number);
        Signals = [.. all.Except(counters).Except(clocks).Where(IsSignal)];
        if (layout.Preamble.Names.Count == Signals.Count && Signals.TrueForAll(i => !_all[i].Heading.IsEcg))
        {
            foreach (var (i, name) in Signals.Zip(layout.Preamble.Names))
            {
                _all[i] = _all[i] with { Heading = _all[i].Heading with { Name = Heading.Of(name).Name } };
            }
        }
    }

    public int? Clock { get; }

    /// <summary>Null unless the clock's heading or its form gives its unit.</summary>
    public double? ClockSeconds => Clock is not { } clock ? null
        : _table.Kinds[clock] == CellKind.Stamp ? 1
        : Spelling.SecondsIn(_all[clock].Heading.Unit);

    public int? Counter { get; }

    /// <summary>The columns that could hold an ECG.</summary>
    public List<int> Signals { get; }

    public bool NamesEcg => Signals.Exists(i => _all[i].Heading.IsEcg || _all[i].Heading.IsVoltage);

    /// <summary>The channels, and what the user has yet to say of them.</summary>
    public (List<TextChannel> Channels, List<(string What, string Flag)> Unknown) Choose(EcgFile file)
    {
        var unknown = new List<(string, string)>();
        var isNameless = Signals.Count > 1 && Signals.TrueForAll(i => _all[i].Heading.Name.Length == 0);
        if (isNameless && file.Options.Leads is null)
        {
            unknown.Add((
                $"which lead each of its {Signals.Count} columns of samples holds",
                $"--leads (as in I,II,V1, with {ReadOptions.LeftOut} to leave one out)"));
        }

        // The user may name every column, or only those that hold samples.
        var hasVoltage = Signals.Exists(i => _all[i].Heading.IsVoltage);
        var offered = file.Options.Leads?.Count == _all.Count ? [.. Enumerable.Range(0, _all.Count)]
            : Signals.FindAll(i => !hasVoltage || _all[i].Heading.IsVoltage || _all[i].Heading.IsEcg
                || file.Options.Leads?.Count == Signals.Count);

        // A unit that is not known is asked for below, with all else that is missing.
        var standIn = file.Options.MicrovoltsPerUnit is null ? "uV" : "";
        var channels = offered.ConvertAll(
            i => new FileChannel(
                NameOf(i), UnitOf(i) is { Length: > 0 } unit ? unit : standIn, Recordings.LowestRateHz));
        var chosen = (channels.Count == 0 ? [] : EcgChannels.Choose(file, channels, keepsUnknown: false))
            .Select(one => one with { Index = offered[one.Index] })
            .Where(one => Signals.Contains(one.Index) || (!Heading.Of(one.Name).IsTime
                && !Heading.Of(one.Name).IsCounter
                && one.Index != Clock && one.Index != Counter))
            .ToList();
        if (chosen.Count == 0)
        {
            throw EcgChannels.NoneFound(file, [.. _all.Select((_, i) => new FileChannel(NameOf(i), "", 0))]);
        }

        if (standIn.Length > 0 && chosen.Exists(one => UnitOf(one.Index).Length == 0 && _all[one.Index].Counts is null))
        {
            unknown.Add(("its unit", "--unit (V, mV or uV)"));
        }

        return (chosen.ConvertAll(one => Scaled(one, file)), unknown);
    }

    private TextChannel Scaled(EcgChannel channel, EcgFile file) =>
        _all[channel.Index].Counts is var (zero, microvolts)
            ? new(channel.Index, channel.Name, zero, file.Options.MicrovoltsPerUnit ?? microvolts)
            : new(channel.Index, channel.Name, 0, channel.MicrovoltsPerUnit);

    private string NameOf(int column) => _all[column].Heading.Name is { Length: > 0 } name ? name
        : Signals is [var only] && only == column ? "ECG"
        : FormattableString.Invariant($"column {column + 1}");

    private string UnitOf(int column) => _all[column].Heading.IsVoltage ? _all[column].Heading.Unit
        : _all[column].Counts is null ? _layout.Preamble.Unit : "";

    private bool IsSignal(int column) => _all[column].Heading is var heading && (heading.IsEcg
        || (!heading.IsOther && _table.Kinds[column] == CellKind.Number)
        || (_table.Kinds[column] == CellKind.Empty
            && (heading.IsVoltage || (_layout.Columns.Count == 0 && column > 0))));

    private bool IsCounter(int column) => _all.Count > 1 && _all[column].Heading is var heading
        && (heading.IsCounter
            ? !heading.Name.StartsWith("sample", StringComparison.OrdinalIgnoreCase) || heading.Name.Length > 7
                || _table.Counts(column) || IsRising(column)
            : !heading.IsTime && !heading.IsVoltage && (column == 0 || !heading.IsEcg) && _table.Counts(column)
                && _table.Numbers(column)[0] < 1e9);

    private bool IsClock(int column, int firstColumn) => _all.Count > 1 && _all[column].Heading is var heading
        && (heading.IsTime || _table.Kinds[column] == CellKind.Stamp
            || (!heading.IsEcg && !heading.IsVoltage && column < _all.Count - (column == firstColumn ? 1 : 0)
                && (column == firstColumn || Spelling.SecondsIn(heading.Unit) is not null
                    || _table.Numbers(column) is [> 1e9, ..])
                && IsRising(column)));

    /// <summary>No ECG goes on for hundreds of samples without ever falling, nor takes only a step or two.</summary>
    private bool IsRising(int column)
    {
        var numbers = _table.Numbers(column);
        var rises = numbers.Zip(numbers.Skip(1), (earlier, later) => later - earlier).ToList();
        var count = rises.Count(rise => rise > 0);
        return rises.Count(rise => rise < 0) <= count / (numbers is [> 1e9, ..] ? 4 : 50)
            && (count > rises.Count / 12 || numbers is [> 1e9, ..]);
    }
}

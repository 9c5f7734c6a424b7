using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeEcg.Formats.Text;

/// <summary>Reads a column of clock times, with or without dates and zones, as seconds that run on.</summary>
internal sealed partial class Stamps
{
    private const double DayS = 86_400;
    private const double HourS = 3600;
    private const int LongestChars = 48;

    private static readonly string[] DayFirst =
        ["yyyy-M-d", "yyyy/M/d", "yyyy.M.d", "yyyyMMdd", "d.M.yyyy", "d.M.yy", "d/M/yyyy", "d/M/yy", "d-M-yyyy"];

    private static readonly string[] MonthFirst = ["M/d/yyyy", "M/d/yy", "M-d-yyyy"];

    private static readonly string[] MonthNamed = ["d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy"];

    private string _dateText = "";
    private (DateOnly One, DateOnly Other)? _date;
    private double _daysS;
    private double? _lastS;

    /// <summary>The first stamp as it is written. Null without a date, or if day and month could be swapped.</summary>
    public DateTime? First { get; private set; }

    /// <summary>A date that can be read in one way only.</summary>
    public static DateOnly? DateIn(string text) => Readings(text) is var (one, other) && one == other ? one : null;

    public bool TryRead(ReadOnlySpan<char> cell, out double seconds)
    {
        seconds = 0;
        cell = cell.Trim("'[] ");
        var colon = cell.IndexOf(':');
        if (colon < 1 || cell.Length > LongestChars)
        {
            return false;
        }

        var date = cell[..(cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1)];
        var rest = cell[date.Length..];

        // pandas writes "0 days 00:00:01". The turn of the clock counts the days.
        date = date.EndsWith(" days ") ? [] : date;
        var (clockS, fields) = (Digits(ref rest, out var count), 1);
        var isValid = count is > 0 and <= 4;
        for (; fields < 3 && rest is [':', ..]; fields++)
        {
            rest = rest[1..];
            var part = Digits(ref rest, out count);
            (clockS, isValid) = ((60 * clockS) + part, isValid && count is 1 or 2 && part <= 60);
        }

        if (rest is ['.' or ',' or ':', ..])
        {
            rest = rest[1..];
            clockS += Digits(ref rest, out count) / Math.Pow(10, count);
        }

        // With a date, two fields are hours and minutes.
        clockS *= fields == 2 && !date.IsEmpty ? 60 : 1;
        rest = rest.Trim();
        if (rest is ['A' or 'P' or 'a' or 'p', 'M' or 'm', ..])
        {
            clockS = (clockS % (DayS / 2)) + (rest[0] is 'P' or 'p' ? DayS / 2 : 0);
            rest = rest[2..].Trim();
        }

        // WFDB's tools put the date last.
        var zoneS = ZoneS(rest);
        if (!isValid || (zoneS is null && !date.IsEmpty) || !TrySetDate(zoneS is null ? rest : date.TrimEnd("T_, ")))
        {
            return false;
        }

        if (_lastS is null && _date is var (one, other) && one == other && clockS < DayS)
        {
            First = one.ToDateTime(new TimeOnly((long)(clockS * 1000 + 1e-6) * TimeSpan.TicksPerMillisecond));
        }

        // Without a date, a clock starts again at midnight, or on the hour if it shows only minutes.
        var turnS = fields == 2 ? HourS : DayS;
        _daysS += _date is null && _lastS - clockS > (fields == 2 ? 0.9 : 0.5) * turnS ? turnS : 0;
        (_lastS, seconds) = (clockS, _daysS + clockS - (zoneS ?? 0));
        return true;
    }

    private static double Digits(ref ReadOnlySpan<char> text, out int count)
    {
        var value = 0.0;
        for (count = 0; count < text.Length && char.IsAsciiDigit(text[count]); count++)
        {
            value = (10 * value) + (text[count] - '0');
        }

        text = text[count..];
        return value;
    }

    private static double? ZoneS(ReadOnlySpan<char> zone)
    {
        if (zone is not ['+' or '-', _, _, ..])
        {
            return zone is "" or "Z" or "UTC" or "GMT" ? 0 : null;
        }

        var hours = zone[1..3];
        var minutes = zone[3..].TrimStart(':');
        var seconds = (HourS * Digits(ref hours, out _)) + (60 * Digits(ref minutes, out var count));
        return hours.IsEmpty && minutes.IsEmpty && count <= 2 ? (zone[0] == '-' ? -seconds : seconds) : null;
    }

    private static (DateOnly One, DateOnly Other)? Readings(string text)
    {
        var one = As(text, DayFirst) ?? As(Punctuation().Replace(text, " "), MonthNamed);
        var other = As(text, MonthFirst);
        return (one ?? other) is { } date ? (date, other ?? date) : null;

        static DateOnly? As(string text, string[] formats) => DateOnly.TryParseExact(
            text, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) ? date : null;
    }

    [GeneratedRegex("[-., ]+")]
    private static partial Regex Punctuation();

    private bool TrySetDate(ReadOnlySpan<char> text)
    {
        if (text.SequenceEqual(_dateText))
        {
            return true;
        }

        if (Readings(text.ToString()) is not var (one, other))
        {
            return false;
        }

        // Of the two ways to read 1/2/2024 and 2/2/2024, the one that makes them neighbours is meant.
        if (_date is var (lastOne, lastOther))
        {
            _daysS += DayS * new[] { one, other }
                .SelectMany(date => new[] { date.DayNumber - lastOne.DayNumber, date.DayNumber - lastOther.DayNumber })
                .MinBy(Math.Abs);
        }

        (_dateText, _date) = (text.ToString(), (one, other));
        return true;
    }
}

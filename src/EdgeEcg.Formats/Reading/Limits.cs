namespace EdgeEcg.Formats.Reading;

/// <summary>Refuses a file that is past one of the limits in <see cref="Recordings"/>.</summary>
internal static class Limits
{
    public static void LimitRate(this EcgFile file, double rateHz) => file.Require(
        rateHz is >= Recordings.LowestRateHz and <= Recordings.HighestRateHz,
        $"its rate is {rateHz:G6} Hz; {Recordings.LowestRateHz} to {Recordings.HighestRateHz} Hz are read.");

    public static void LimitChannels(this EcgFile file, int channels) => file.Require(
        channels is > 0 and <= Recordings.MostChannels,
        $"it has {channels} ECG channels; 1 to {Recordings.MostChannels} are read.");

    public static void LimitLength(this EcgFile file, double seconds) => file.Require(
        seconds <= Recordings.LongestDays * 86_400.0,
        $"it lasts over {Recordings.LongestDays} days, which is the most that is read.");

    public static void LimitGaps(this EcgFile file, double seconds) => file.Require(
        seconds <= Recordings.LongestGapsHours * 3600,
        $"its gaps add up to over {Recordings.LongestGapsHours} hours, which is the most that is read.");

    private static void Require(this EcgFile file, bool holds, string otherwise)
    {
        if (!holds)
        {
            throw file.Fault(otherwise);
        }
    }
}

using System.Text;
using EdgeEcg.Formats.Dicom;
using EdgeEcg.Formats.Xml;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Exchange;

public sealed class WriterTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("dicom")]
    [InlineData("aecg")]
    public void Any_recording_comes_back_with_its_offsets_gaps_patient_and_start(string format)
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            string[] names = [.. Leads.All.Select(lead => lead.Name()), "V4R", "ECG 1", "Brust <&\"> ü"];
            random.Shuffle(names);
            var (length, width) = (random.Next(1, 2600), random.Next(1, names.Length + 1));
            var channels = names[..width].Select(_ => Lead(random, length, hasGaps: seed % 2 == 0)).ToArray();
            var common = seed % 4 == 0 ? random.Next(length) : 0;
            channels[0][length / 2] = 7;
            var made = new MadeRecording(
                random.GetItems([100, 128.5, 130.01, 257, 360, 500, 1000, 32_000], 1)[0],
                length,
                names[..width],
                (channel, i) => i == length / 2 || (i >= common / 3 && i < length - (common / 3))
                    ? channels[channel][i] + (channel % 3 == 1 ? -300_000 : 0)
                    : float.NaN)
            {
                Patient = new(seed % 3 == 0 ? null : random.Next(100), (Sex)random.Next(3)),
                Start = seed % 5 < 2 ? null : new DateTime(2024, 2, 29, 23, 59, 59).AddMilliseconds(seed % 2 * 250),
            };

            var read = RoundTrip(made, format);

            Assert.Equal((made.RateHz, made.Patient, made.Start), (read.RateHz, read.Patient, read.Start));
            Assert.Equal(made.ChannelNames, read.Names);
            Assert.All(read.Channels, (one, i) => Assert.True(one.SequenceEqual(made.Channel(i)), $"seed {seed}"));
        }
    }

    [Theory]
    [InlineData("dicom", 8)]
    [InlineData("aecg", 0)]
    public void Leads_that_swing_from_rail_to_rail_or_share_a_name_come_back(string format, float tolerance)
    {
        var made = new MadeRecording(500, 9, ["ECG", "ECG"], (lead, i) => i == lead ? float.NaN : (i - 4) * 100_001);

        Assert.All(
            RoundTrip(made, format).Channels.SelectMany(one => one).Zip([.. made.Channel(0), .. made.Channel(1)]),
            pair => Assert.Equal(pair.Second, pair.First, tolerance));
    }

    [Theory]
    [InlineData(12, 500, 10, "1")]
    [InlineData(12, 500, 60, "2")]
    [InlineData(15, 500, 10, "2")]
    [InlineData(1, 200, 1800, "3")]
    [InlineData(2, 128, 10, "3")]
    [InlineData(2, 2000, 1, "4")]
    public void The_DICOM_class_suits_the_leads_rate_and_length(int leads, int rateHz, int seconds, string last)
    {
        using var output = new MemoryStream();

        DicomWriter.Write(() => Flat(leads, rateHz, rateHz * seconds), output);

        Assert.Contains($"1.2.840.10008.5.1.4.1.1.9.1.{last}\0", Encoding.Latin1.GetString(output.ToArray(), 0, 400));
    }

    [Theory]
    [InlineData("dicom", 25, 10, "over 24 channels")]
    [InlineData("dicom", 12, 200_000_000, "over 4 GiB")]
    [InlineData("dicom", 1, 0, "no samples")]
    [InlineData("aecg", 1, 0, "no samples")]
    [InlineData("aecg", 1, 200_000, "too many gaps")]
    public void What_a_format_cannot_hold_is_refused_before_a_byte_is_written(
        string format, int leads, int length, string cause)
    {
        using var output = new MemoryStream();
        var made = Flat(leads, 500, length) with { Sample = (_, i) => i % 2 == 0 ? 1 : float.NaN };

        var fault = Assert.Throws<InvalidDataException>(() => Writer(format)(() => made with { }, output));

        Assert.Contains(cause, fault.Message);
        Assert.Equal(0, output.Length);
    }

    [Theory]
    [InlineData("dicom")]
    [InlineData("aecg")]
    public void A_long_recording_takes_no_more_memory_than_a_short_one(string format)
    {
        long Allocated(int length)
        {
            var (before, block, total) = (GC.GetAllocatedBytesForCurrentThread(), new float[2000], 0);
            (Flat(2, 500, length) with { Sample = (_, i) => i % 1000 }).Save(Writer(format), _folder["ecg"]);
            using var recording = Recordings.Open(_folder["ecg"]);
            while (recording.Read(block) is > 0 and var count)
            {
                total += count;
            }

            Assert.Equal(length, total);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Less than a byte for each further sample, where holding it would take two at least.
        var brief = Allocated(20_000);
        Assert.InRange(Allocated(960_000), 0, brief + (2 * 940_000));
    }

    [Theory]
    [InlineData("dicom")]
    [InlineData("aecg")]
    public void A_file_that_is_cut_anywhere_is_refused_and_a_changed_byte_is_no_crash(string format)
    {
        Flat(2, 500, 40).Save(Writer(format), _folder["ecg"]);
        var (whole, random) = (File.ReadAllBytes(_folder["ecg"]), new Random(1));
        for (var at = 140; at < whole.Length - 1; at += 5)
        {
            File.WriteAllBytes(_folder["ecg"], whole[..at]);
            Assert.Contains("cut off", Opened.Fault(_folder["ecg"]));

            File.WriteAllBytes(_folder["ecg"], [.. whole[..at], (byte)random.Next(256), .. whole[(at + 1)..]]);
            var fault = Record.Exception(() => Opened.From(_folder["ecg"]));
            Assert.True(fault is null || Recordings.IsFileFault(fault), $"{at}: {fault}");
        }
    }

    private static Action<Func<IRecording>, Stream> Writer(string format) =>
        format == "dicom" ? DicomWriter.Write : AecgWriter.Write;

    private static MadeRecording Flat(int leads, int rateHz, long length) =>
        new(rateHz, length, [.. Enumerable.Range(1, leads).Select(i => $"ECG {i}")], (_, _) => 0);

    private static float[] Lead(Random random, int length, bool hasGaps)
    {
        var samples = Enumerable.Range(0, length).Select(_ => (float)random.Next(-5000, 5000)).ToArray();
        for (var gaps = hasGaps ? random.Next(4) : 0; gaps > 0; gaps--)
        {
            var first = random.Next(3) == 0 ? 0 : random.Next(length);
            samples.AsSpan(first, Math.Min(length - first, random.Next(1, 1500))).Fill(float.NaN);
        }

        return samples;
    }

    private Opened RoundTrip(MadeRecording made, string format)
    {
        made.Save(Writer(format), _folder["ecg"]);
        return Opened.From(_folder["ecg"]);
    }
}

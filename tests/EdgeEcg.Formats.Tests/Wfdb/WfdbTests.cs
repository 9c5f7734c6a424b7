using System.Runtime.InteropServices;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Wfdb;

public sealed class WfdbTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Format_16_is_scaled_by_gain_baseline_and_unit_and_keeps_missing_samples()
    {
        var header = Write(
            "r 3 500 2\r\nr.dat 16+2 200(10)/mV 16 0 0 0 0 I\r\n"
                + "r.dat 16+2 2/uV 16 4 0 0 0 chest lead\r\nr.dat 16+2 1/mmHg\r\n",
            Bytes(999, 210, 8, 120, short.MinValue, -2, 80));

        Assert.Equal([1000, 2, float.NaN, -3], ReadAll(header, out var names));
        Assert.Equal(["I", "chest lead"], names);
    }

    [Fact]
    public void Format_212_unpacks_signs_missing_samples_and_an_odd_last_sample() =>
        Assert.Equal([5, -5, float.NaN, 10_235, -10_235],
            ReadAll(Write("r 1 360\nr.dat 212", [1, 0xF0, 0xFF, 0, 0x78, 0xFF, 1, 8]), out _));

    [Theory]
    [InlineData("# Age: 85\n# Sex: Male", 85, Sex.Male)]
    [InlineData("#<age>: 51\n#<sex>: F", 51, Sex.Female)]
    [InlineData("# 69 M 1085 1629 x1", 69, Sex.Male)]
    [InlineData("#Age: 300\n#Sex: Unknown", 90, Sex.Unknown)]
    [InlineData("# age: 81\n# sex: female", 81, Sex.Female)]
    [InlineData("# age 40\n# gender = M", 40, Sex.Male)]
    [InlineData("# age: 18 months", 1, Sex.Unknown)]
    [InlineData("# Age (days): 40", 0, Sex.Unknown)]
    [InlineData("# Age: 45 M", 45, Sex.Unknown)]
    [InlineData("# Gestational age: 38\n# Age: 31", 31, Sex.Unknown)]
    [InlineData("#Age: NaN", null, Sex.Unknown)]
    public void Age_and_sex_come_from_the_comments(string comments, int? age, Sex sex) =>
        Assert.Equal(new Patient(age, sex), WfdbHeader.Parse($"r 1 500\nr.dat 16\n{comments}").Patient);

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("r 2 500\nr.dat 16", "names 2 signals but describes 1")]
    [InlineData("r 1 50\nr.dat 16", "50 Hz")]
    [InlineData("r 1 NaN\nr.dat 16", "NaN Hz")]
    [InlineData("r 1 500 99999999999\nr.dat 16", "r.dat is cut off: it holds 2 of the 99999999999")]
    [InlineData("r 1 500\nr.dat 508", "format 508")]
    [InlineData("r 1 500\nr.dat 16 abc", "gain of signal 0")]
    [InlineData("r 1 500\n../r.dat 16", "outside the header's folder")]
    [InlineData("r 1 500\nother.dat 16", "other.dat")]
    [InlineData("r 1 500\nr.dat 16 1/mmHg", "holds no ECG")]
    [InlineData("r 1 500\nr.dat 17", "which WFDB does not have")]
    [InlineData("r/1 1 500\n../s 5", "outside the header's folder")]
    [InlineData("r/1 1 500\nr 5", "has segments itself")]
    [InlineData("r/1 1 500\ns 5", "s.hea is missing")]
    [InlineData("r 9999 500\nr.dat 16", "9999 signals")]
    public void A_bad_record_is_refused_with_its_cause(string header, string cause)
    {
        var fault = Assert.ThrowsAny<Exception>(() => Recordings.Open(Write(header, Bytes(1, 2))));

        Assert.True(Recordings.IsFileFault(fault));
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void Folders_are_searched_through_links_and_each_only_once()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making links needs a privilege on Windows.");
        var header = Write("r 1 500\nr.dat 16", Bytes(200));
        Directory.CreateDirectory(_folder["links"]);
        Directory.CreateSymbolicLink(_folder["links/loop"], _folder["links"]);
        File.CreateSymbolicLink(_folder["links/r.hea"], header);

        Assert.Equal([1000], ReadAll(Assert.Single(Recordings.Find(_folder["links"])), out _));
    }

    [Fact]
    public void Annotations_come_back_as_written_across_long_pauses()
    {
        WfdbAnnotation[] beats = [new(0, 'N'), new(1023, 'V'), new(2047, '/'), new(5_000_000_000, 'Q')];
        WfdbAnnotations.Write(_folder["r.qrs"], beats);

        Assert.Equal(beats, WfdbAnnotations.Read(_folder["r.qrs"]));
        Assert.Equal([0, 4, 0xFF, 0x17, 0, 0xEC, 0, 0, 0, 4, 0, 0x30], File.ReadAllBytes(_folder["r.qrs"])[..12]);
    }

    [Fact]
    public void MIT_BIH_100_reads_as_its_header_and_its_annotators_say()
    {
        var samples = ReadAll(TestData.Find("mitdb/100.hea"), out _);
        var notes = WfdbAnnotations.Read(TestData.Find("mitdb/100.atr"));

        Assert.Equal(
            -22131, (short)samples.Where((_, i) => i % 2 == 0).Sum(microvolts => (long)(microvolts / 5) + 1024));
        Assert.Equal(2273, notes.Count(note => note.IsBeat));
        Assert.Equal(new WfdbAnnotation(18, '+', "(N"), notes[0]);
    }

    private static byte[] Bytes(params short[] samples) => MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();

    private static List<float> ReadAll(string header, out IReadOnlyList<string> names)
    {
        using var recording = Recordings.Open(header);
        names = recording.ChannelNames;
        var (all, block) = (new List<float>(), new float[333 * names.Count]);
        while (recording.Read(block) is > 0 and var count)
        {
            all.AddRange(block.AsSpan(0, count * names.Count));
        }

        return all;
    }

    private string Write(string header, byte[] data)
    {
        File.WriteAllText(_folder["r.hea"], header);
        File.WriteAllBytes(_folder["r.dat"], data);
        return _folder["r.hea"];
    }
}

using System.IO.Compression;
using System.Runtime.Intrinsics;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Tests.Reading;

public sealed class RoundTripTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(".hea")]
    [InlineData(".edf")]
    [InlineData(".csv")]
    [InlineData(".dcm")]
    [InlineData(".xml")]
    public void Any_waveform_comes_back_with_its_rate_leads_offsets_and_gaps(string extension)
    {
        double[] rates = [100, 128, 130.04, 250, 257, 360, 500, 977, 1000];
        var random = new Random(8);
        for (var trial = 0; trial < 40; trial++)
        {
            var montage = new Montage(new ChannelSet((byte)random.Next(1, 256)), ChannelSet.None);
            var offset = random.Next(2) * random.Next(-300_000, 300_000);
            var frames = Enumerable.Range(0, random.Next(1, 2500)).Reverse().Select(left => new Frame(Vector256.Create(
                [.. Enumerable.Range(0, 8).Select(_ => left > 0 && random.Next(50) == 0
                    ? float.NaN
                    : offset + random.Next(-4000, 4000))])));
            var study = new EcgStudy
            {
                Waveform = new RecordWaveform(rates[random.Next(rates.Length)], montage, [.. frames]),
                Patient = new() { AgeYears = random.Next(100), Sex = (Sex)random.Next(3) },
                RecordedAt = DateTimeOffset.FromUnixTimeSeconds(random.Next(500_000_000, int.MaxValue)),
            };

            var (name, bytes) = ExportFormat.Of(extension)!.Download(study, "ecg");
            File.WriteAllBytes(_folder[name], bytes);
            if (name == "ecg.zip")
            {
                ZipFile.ExtractToDirectory(_folder[name], _folder.Path, overwriteFiles: true);
            }

            var read = Opened.From(_folder[$"ecg{extension}"]);
            Assert.Equal(study.Waveform.RateHz, read.RateHz, 0.001);
            Assert.Equal(new Patient(study.Patient.AgeYears, study.Patient.Sex), read.Patient);
            Assert.Equal(study.RecordedAt.Value.DateTime, read.Start);
            Assert.Equal(montage.Fitted.Count, read.Names.Length);
            Assert.All(read.Names.Zip(read.Channels), channel => Assert.Equal(
                study.Waveform.Frames.Select(
                    frame => frame[Leads.Parse(channel.First)!.Value.Channel()!.Value]), channel.Second));
        }
    }
}

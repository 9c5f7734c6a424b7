using EdgeEcg.Cli.Commands;
using EdgeEcg.Cli.Fuzzing;
using EdgeEcg.Cli.Tests.Monitoring;

namespace EdgeEcg.Cli.Tests;

public sealed class FuzzCommandTests : IDisposable
{
    private readonly Bench _bench = new();

    public static TheoryData<string> Targets => [.. FuzzCommand.Targets.Keys];

    public void Dispose() => _bench.Dispose();

    [Theory]
    [MemberData(nameof(Targets))]
    public async Task Each_target_takes_some_damaged_input_refuses_some_and_has_no_finding(string target)
    {
        var run = await Bench.RunAsync("fuzz", "--target", target, "--cases", "40", "--out", _bench["found"]);

        Assert.Matches($@"^{target}: [1-9]\d* taken, [1-9]\d* refused, 0 findings\s*$", run.Output);
        Assert.Equal((0, false), (run.Exit, Directory.Exists(_bench["found"])));
    }

    [Fact]
    public void Examples_with_ids_are_the_same_bytes_each_time() => Assert.All(
        [FileExamples.Dicom, FileExamples.Aecg],
        (Func<FileExample[]> make) => Assert.Equal(make()[0].Files[0].Bytes, make()[0].Files[0].Bytes));

    [Fact]
    public async Task A_users_own_recording_is_damaged_only_in_a_copy()
    {
        var header = _bench.Record(Bench.Sinus with { DurationS = 1 });
        var before = File.ReadAllText(header);

        var run = await Bench.RunAsync("fuzz", "--samples", header, "--cases", "20", "--out", _bench["found"]);

        Assert.Matches(@"^samples: [1-9]\d* taken", run.Output);
        Assert.Equal(before, File.ReadAllText(header));
    }

    [Fact]
    public async Task A_crash_is_kept_once_with_the_input_that_its_number_gives_again()
    {
        var fuzzer = new Fuzzer("frail", new Frail(), _bench["found"]);

        await fuzzer.RunAsync([7, 8], TestContext.Current.CancellationToken);

        var finding = Assert.Single(fuzzer.Findings);
        Assert.Contains("It fell.", finding.Cause);
        Assert.Equal(new Mutator(7).Damage("1 22 333"u8), File.ReadAllBytes(Path.Combine(finding.Folder, "input")));
    }

    private sealed class Frail : IFuzzTarget
    {
        public bool Try(Mutator mutator, string folder)
        {
            File.WriteAllBytes(Path.Combine(folder, "input"), mutator.Damage("1 22 333"u8));
            throw new InvalidOperationException("It fell.");
        }
    }
}

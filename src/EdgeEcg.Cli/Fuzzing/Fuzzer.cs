using System.Diagnostics;

namespace EdgeEcg.Cli.Fuzzing;

/// <param name="Folder">Where its input was kept.</param>
internal sealed record FuzzFinding(int Case, string Cause, string Folder);

/// <summary>Runs numbered cases of one target, and keeps the input of the first with each kind of finding.</summary>
internal sealed class Fuzzer(string name, IFuzzTarget target, string findingsFolder)
{
    // A case's input is under a megabyte. Both leave room for a slow or busy machine, but not for a header's claim.
    private const long MostAllocatedBytes = 512L << 20;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly HashSet<string> _kinds = [];

    public int Taken { get; private set; }

    public int Refused { get; private set; }

    public List<FuzzFinding> Findings { get; } = [];

    public async Task RunAsync(IEnumerable<int> cases, CancellationToken stop)
    {
        foreach (var number in cases.TakeWhile(_ => !stop.IsCancellationRequested))
        {
            var scratch = Directory.CreateTempSubdirectory("edge-ecg-fuzz-");
            try
            {
                var isTaken = await Task.Run(() => Try(number, scratch.FullName), CancellationToken.None)
                    .WaitAsync(Patience, CancellationToken.None);
                (Taken, Refused) = isTaken ? (Taken + 1, Refused) : (Taken, Refused + 1);
            }
            catch (TimeoutException)
            {
                // Its thread cannot be stopped, and would slow every later case.
                Keep(number, "hang", $"It did not end in {Patience.TotalSeconds} s.", scratch);
                return;
            }
            catch (Exception fault)
            {
                var place = new StackTrace(fault).GetFrames().Select(frame => frame.GetMethod()).FirstOrDefault(
                    method => method?.DeclaringType?.Namespace?.Split('.')[0] == nameof(EdgeEcg));
                Keep(number, $"{fault.GetType()} {place?.DeclaringType} {place}", fault.ToString(), scratch);
            }
            finally
            {
                scratch.Delete(recursive: true);
            }
        }
    }

    /// <summary>For a promise that is broken with no exception.</summary>
    public static void Expect(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidOperationException(otherwise);
        }
    }

    private bool Try(int number, string folder)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var isTaken = target.Try(new Mutator(number), folder);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return allocated <= MostAllocatedBytes
            ? isTaken
            : throw new InsufficientMemoryException($"It allocated {allocated >> 20} MiB.");
    }

    private void Keep(int number, string kind, string cause, DirectoryInfo scratch)
    {
        if (_kinds.Add(kind))
        {
            var folder = Directory.CreateDirectory(Path.Combine(findingsFolder, $"{name}-{number}")).FullName;
            Array.ForEach(scratch.GetFiles(), file => file.CopyTo(Path.Combine(folder, file.Name), overwrite: true));
            Findings.Add(new(number, cause, folder));
        }
    }
}

using Microsoft.Extensions.Hosting.Systemd;

namespace EdgeEcg.Cli.Monitoring;

internal static class ServiceLog
{
    /// <summary>Whether this process is a systemd service, or its standard output goes to the journal.</summary>
    public static bool TakesOutput() => SystemdHelpers.IsSystemdService()
        // The variable is DEVICE:INODE. Children inherit it, so it counts only if it names this process's own output.
        || (Environment.GetEnvironmentVariable("JOURNAL_STREAM")?.Split(':') is [_, var inode]
            && new FileInfo("/proc/self/fd/1").LinkTarget?.EndsWith($":[{inode}]", StringComparison.Ordinal) == true);
}

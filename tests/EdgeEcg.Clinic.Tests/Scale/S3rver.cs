using System.Diagnostics;

namespace EdgeEcg.Clinic.Tests.Scale;

/// <summary>npm's s3rver on a free loopback port. It skips the test unless EDGE_ECG_S3RVER names the program.</summary>
internal sealed class S3rver : IDisposable
{
    private const string Bucket = "ecg";

    private readonly TempFolder _folder = new();
    private Process? _process;

    public S3Settings Settings { get; private set; } = null!;

    /// <summary>The files that hold the objects.</summary>
    public string[] Objects => Directory.GetFiles(_folder.Path, "*._S3rver_object", SearchOption.AllDirectories);

    public static async Task<S3rver> StartAsync()
    {
        var program = Environment.GetEnvironmentVariable("EDGE_ECG_S3RVER");
        Assert.SkipUnless(File.Exists(program), "Set EDGE_ECG_S3RVER to s3rver's path to run the S3 tests.");
        var server = new S3rver();
        string[] flags = ["-d", server._folder.Path, "-a", "127.0.0.1", "-p", "0", "-s", "--configure-bucket", Bucket];
        server._process = Process.Start(new ProcessStartInfo(program, flags) { RedirectStandardOutput = true })!;
        while (await server._process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split("listening on ") is [_, var address])
            {
                server.Settings = new(new Uri($"http://{address}"), Bucket, "S3RVER", "S3RVER", "us-east-1");
                return server;
            }
        }

        server.Dispose();
        throw new InvalidOperationException("s3rver did not start.");
    }

    /// <summary>It keeps its port, and refuses every request.</summary>
    public void LoseBucket() => Directory.Move(_folder[Bucket], _folder["aside"]);

    public void FindBucket() => Directory.Move(_folder["aside"], _folder[Bucket]);

    public void Dispose()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _folder.Dispose();
    }
}

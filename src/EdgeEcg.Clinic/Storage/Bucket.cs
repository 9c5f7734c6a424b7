using System.Net;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;

namespace EdgeEcg.Clinic.Storage;

/// <summary>The bucket does not answer, or refuses.</summary>
internal sealed class BucketException(string message, Exception cause) : IOException(message, cause);

/// <summary>A bucket of any S3-compatible service. With keys and an address given, the SDK asks nobody else.</summary>
internal sealed class Bucket(S3Settings settings, TimeProvider clock) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(30);

    private readonly AmazonS3Client _client = new(
        new BasicAWSCredentials(settings.AccessKey, settings.SecretKey),
        new AmazonS3Config
        {
            ServiceURL = settings.Url.AbsoluteUri,
            AuthenticationRegion = settings.Region,
            ForcePathStyle = true,
            DefaultConfigurationMode = DefaultConfigurationMode.Standard,
            RetryMode = RequestRetryMode.Standard,
            MaxErrorRetry = 1,

            // Few services but Amazon's know its newer checksums. A record's own hash is checked on each read.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        });

    private long _failedTicks;

    /// <summary>True for a while after a failure, so that uploads do not each wait to find out.</summary>
    public bool IsResting => clock.GetUtcNow().UtcTicks - Volatile.Read(ref _failedTicks) < Rest.Ticks;

    public Task CheckAsync(CancellationToken cancellation) => AskAsync(
        stop => _client.ListObjectsV2Async(new() { BucketName = settings.Bucket, Prefix = "check/" }, stop),
        cancellation);

    public Task PutAsync(string key, byte[] bytes, CancellationToken cancellation) => AskAsync(
        stop => _client.PutObjectAsync(
            new PutObjectRequest
            {
                BucketName = settings.Bucket,
                Key = key,
                InputStream = new MemoryStream(bytes, writable: false),

                // Some services store a chunked body with its chunks' headers in it, and say nothing.
                UseChunkEncoding = false,
            },
            stop),
        cancellation);

    /// <summary>Null when there is no such object.</summary>
    public Task<byte[]?> GetAsync(string key, CancellationToken cancellation) => AskAsync(
        async stop =>
        {
            try
            {
                // Asked for as a range, it skips the SDK's own check, which would report damage as an outage.
                using var found = await _client.GetObjectAsync(
                    new() { BucketName = settings.Bucket, Key = key, ByteRange = new("bytes=0-") }, stop);
                using var bytes = new MemoryStream();
                await found.ResponseStream.CopyToAsync(bytes, stop);
                return bytes.ToArray();
            }
            catch (AmazonS3Exception fault) when (
                fault is { StatusCode: HttpStatusCode.NotFound, ErrorCode: not "NoSuchBucket" }
                    or { StatusCode: HttpStatusCode.RequestedRangeNotSatisfiable })
            {
                // It is gone, or so empty that it has no first byte.
                return null;
            }
        },
        cancellation);

    public Task DeleteAllAsync(string prefix, CancellationToken cancellation) => AskAsync(
        async stop =>
        {
            var pages = _client.Paginators.ListObjectsV2(new() { BucketName = settings.Bucket, Prefix = prefix });
            await foreach (var found in pages.S3Objects.WithCancellation(stop))
            {
                await _client.DeleteObjectAsync(settings.Bucket, found.Key, stop);
            }

            return true;
        },
        cancellation);

    public void Dispose() => _client.Dispose();

    private async Task<T> AskAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Patience);
        try
        {
            return await request(patience.Token);
        }
        catch (Exception fault) when (!cancellation.IsCancellationRequested)
        {
            Volatile.Write(ref _failedTicks, clock.GetUtcNow().UtcTicks);
            var cause = patience.IsCancellationRequested ? "It does not answer." : fault.Message;
            throw new BucketException($"The bucket {settings} cannot be used. {cause}", fault);
        }
    }
}

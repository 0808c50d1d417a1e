/** Style sheets are imported only so that the bundler takes them along. */
declare module '*.css';
